//! Whether a key with letters beyond ASCII names a secret. Many scripts have no spaces or capitals to split words at,
//! and many languages add endings, so these are looked for anywhere in the key.

use once_cell::sync::Lazy;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Words for a password, a PIN or a secret key. A phrase is written without its spaces.
const SECRETS: &str = "密码 密碼 口令 密钥 密鑰 金鑰 私钥 私鑰 秘钥 パスワード パスコード パスフレーズ 暗証番号 暗証 秘密鍵 暗号化キー \
    apiキー pinコード pin码 pin碼 pin번호 pin코드 pinкод シークレット トークン 비밀번호 패스워드 암호 비밀키 비번 รหัสผ่าน รหัสลับ كلمةالمرور كلمةمرور كلمةالسر كلمةسر كلماتالمرور \
    الرقمالسري رقمسري رمزالمرور رمزعبور گذرواژه کلمهعبور پاسورڈ סיסמ पासवर्ड कूटशब्द পাসওয়ার্ড கடவுச்சொல் పాస్వర్డ్ \
    ಪಾಸ್ವರ್ಡ್ പാസ്വേഡ് પાસવર્ડ ਪਾਸਵਰਡ ពាក្យសម្ងាត់ ລະຫັດຜ່ານ စကားဝှက် የይለፍቃል პაროლ գաղտնաբառ парол лозинк пинкод құпиясөз \
    нууцүг κωδικόςπρόσβασης συνθηματικό şifre jelszó slaptažod salasõna lykilorð mậtkhẩu";

/// These contain one of those, and mean something else: encryption, and a cryptocurrency.
const LOOKALIKES: &str = "암호화";

/// With one of these, the key is only about a secret: its date, expiry, policy or length.
const DESCRIPTORS: &str = "日期 时间 時間 过期 過期 到期 有效期 策略 长度 長度 期限 更新日 変更日 ポリシー 만료 정책 날짜 변경일 หมดอายุ \
    تاريخ تاریخ انتهاء سياسة תאריך תוקף дата срок политик длина tarih";

static LISTS: Lazy<[Vec<String>; 3]> =
    Lazy::new(|| [SECRETS, LOOKALIKES, DESCRIPTORS].map(|list| list.split_whitespace().map(letters).collect()));

pub(super) fn names_a_secret(key: &str) -> bool {
    let [secrets, lookalikes, descriptors] = &*LISTS;
    let key = lookalikes.iter().fold(letters(key), |key, lookalike| key.replace(lookalike, ""));
    let has_any = |words: &[String]| words.iter().any(|word| key.contains(word));
    has_any(secrets) && !has_any(descriptors)
}

/// Without accents and vowel marks, with full-width and half-width letters in their usual forms, and with a space
/// wherever Latin letters meet another script.
pub(super) fn plain(key: &str) -> String {
    let is_latin = |letter: char| letter < '\u{370}';
    let mut text = String::new();
    for letter in key.chars().take(300).nfkd().filter(|letter| !is_combining_mark(*letter)).nfc() {
        if text.chars().next_back().is_some_and(|last| is_latin(last) != is_latin(letter)) {
            text.push(' ');
        }
        text.push(letter);
    }
    text
}

fn letters(text: &str) -> String {
    plain(text).chars().filter(|letter| letter.is_alphabetic()).flat_map(char::to_lowercase).map(usual_form).collect()
}

/// Arabic, Persian and Urdu keyboards have different letters for the same sounds.
fn usual_form(letter: char) -> char {
    match letter {
        'ة' | 'ہ' => 'ه',
        'ى' | 'ی' => 'ي',
        'ک' => 'ك',
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use crate::base::config::Settings;
    use crate::recording::capture::is_secret;

    #[test]
    fn a_password_is_known_in_other_scripts_and_what_is_only_about_one_is_not() {
        let secrets = "密码|管理员密码|WiFi密碼|パスワード|ﾊﾟｽﾜｰﾄﾞ|管理者パスワード|كلمة المرور|كَلِمَة_السِّر|رمز عبور|סיסמה|비밀번호|\
            रूट पासवर्ड|รหัสผ่าน|Пароль администратора|пароли|Κωδικός πρόσβασης|Yönetici şifresi|Mật khẩu|Ｐａｓｓｗｏｒｄ|Parolă|Kata sandi|\
            كلمه المرور|密码(有效期90天)|密码（有效期90天）|Password (valid 90 days)|PINコード|PIN码|管理员PW";
        let harmless = "密码过期日期|パスワード有効期限|암호화 방식|Дата смены пароля|序列号|邮政编码|الرقم التسلسلي|Größe|Numéro de série";
        for (keys, expected) in [(secrets, true), (harmless, false)] {
            for key in keys.split('|') {
                assert_eq!(is_secret(key, &Settings::default()), expected, "{key}");
            }
        }
    }
}
