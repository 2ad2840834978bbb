//! What other systems and people call the fields. Each list is headers as `as_header` gives them, the likeliest first.

use super::text::as_header;

const ASSET: &[(&str, &str)] = &[
    (
        "title",
        "assetname itemname devicename name computername hostname systemname machinename displayname equipmentname \
        ciname device asset item equipment computer host itemdescription assetdescription bezeichnung nom nombre naam",
    ),
    (
        "asset_tag",
        "tag tagnumber tagno assettagid assettagnumber assetid assetnumber assetno assetcode inventorynumber \
        inventoryno inventorytag inventoryid barcode inventarnummer",
    ),
    (
        "serial_number",
        "serial serialno serialnum serialnr sn servicetag serialnumberservicetag seriennummer numérodesérie",
    ),
    ("manufacturer", "make brand manufacturername mfr mfg hersteller fabricant"),
    ("model", "modelname assetmodel devicemodel makemodel modelnumber modelno modell modèle"),
    ("asset_type", "type devicetype itemtype equipmenttype hardwaretype configurationtype typ"),
    (
        "purchase_date",
        "purchased datepurchased purchasedon purchaseddate dateofpurchase purchasetime acquired \
        dateacquired acquisitiondate bought kaufdatum",
    ),
    ("location", "locationname site sitename locations defaultlocation branch building office room standort"),
    ("status", "assetstatus devicestatus statuslabel configurationstatus state"),
];

const LOCATION: &[(&str, &str)] = &[
    ("title", "locationname sitename name location site building branch office room standort"),
    ("location_type", "type sitetype"),
];

const CLIENT: &[(&str, &str)] = &[
    (
        "title",
        "clientname companyname customername organizationname organisationname accountname businessname client company \
        customer organization organisation name account firma kunde",
    ),
    ("primary_contact_name", "name"),
];

const ANY: &[(&str, &str)] = &[
    (
        "client",
        "clientname company companyname customer customername organization organisation organizationname \
        organisationname tenant entity kunde firma",
    ),
    ("categories", "assetcategory categoryname itemcategory kategorie"),
    ("ip_address", "ip ipv4 ipv4address ipaddr primaryip internalip lanip privateip networkingip ipadresse"),
    ("mac_address", "mac macaddr primarymac ethernetmac wifimac macadresse"),
    (
        "warranty_expiry",
        "warrantyexpires warrantyexpiration warrantyexpirationdate warrantyexpirydate warrantyend warrantyends \
        warrantyenddate warrantyuntil warrantydate warranty garantiebis",
    ),
    ("next_service_date", "nextservice nextservicedue servicedue nextmaintenance nextmaintenancedate maintenancedue"),
    ("last_service_date", "lastservice lastserviced lastmaintenance lastmaintenancedate"),
    // Whoever is assigned gets access, so the person who only holds a device is its contact.
    ("assigned_to", "technician assignedtechnician assignee"),
    (
        "primary_contact_name",
        "primarycontact contactname contact contactperson custodian checkedoutto fullname primaryuser user owner manager",
    ),
    ("primary_contact_email", "contactemail email emailaddress checkedouttoemail useremail"),
    ("primary_contact_phone", "contactphone phone phonenumber telephone tel"),
    ("address", "streetaddress address1 addressline1 street physicaladdress adresse"),
    ("urls", "url website web link links"),
    ("service_notes", "notes assetnotes note comments comment remarks notizen"),
    ("content", "notes comments"),
];

/// These are joined to the address.
pub const ADDRESS_PARTS: &str = "address2 addressline2 street2 city town state province county region zip zipcode \
    postcode postalcode country";

/// Each field, with a header that may mean it.
pub fn of(post_type: &str) -> impl Iterator<Item = (&'static str, &'static str)> {
    let own = match post_type {
        "asset" => ASSET,
        "location" => LOCATION,
        _ => CLIENT,
    };
    own.iter().chain(ANY).flat_map(|(field, headers)| headers.split_whitespace().map(move |header| (*field, header)))
}

/// Without what a system adds to a header, as in `HB.field.Room`, `cf:Room,type:text` or `Room *`.
pub fn label(header: &str) -> String {
    let plain = ["HB.field.", "HB.", "cf:", "cf_", "meta:"].iter().find_map(|prefix| header.strip_prefix(prefix));
    let plain = plain.map_or(header, |rest| rest.split(',').next().unwrap_or_default());
    let words = Vec::from_iter(
        plain
            .trim_matches('*')
            .split(|c: char| c.is_whitespace() || c.is_control() || c == '_')
            .filter(|word| !word.is_empty()),
    );
    let mut letters = format!("{:.90}", words.join(" ")).trim_end().chars().collect::<Vec<_>>().into_iter();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// Also without a hint such as "(YYYY-MM-DD)".
pub fn gist(header: &str) -> String {
    as_header(label(header).split(" (").next().unwrap_or_default())
}

/// A version such as 10.2.19 reads as a date too, so the header has a say.
pub fn suggests_a_date(header: &str) -> bool {
    let header = format!("{} ", label(header).to_lowercase());
    [
        "date ",
        "dated ",
        "datum",
        "expir",
        "until",
        "due ",
        "eol ",
        "end of",
        "since",
        "ed on ",
        "ed at ",
        "purchased",
        "installed",
    ]
    .iter()
    .any(|word| header.contains(word))
        && !header.contains("update")
}
