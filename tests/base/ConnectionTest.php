<?php

declare(strict_types=1);

namespace Tallystick\Tests;

/** The core reaches the same server and tables as $wpdb, and works the same on any of them. */
final class ConnectionTest extends SiteTestCase
{
    protected const SITE_OPTIONS = ['--ffi=true', '--workers=1'];

    /** @group mariadb */
    public function testEveryFormOfDbHostWithAnAwkwardPassword(): void
    {
        $password = 'p@s/s#%:';
        $this->db->run(
            "CREATE OR REPLACE USER awkward@localhost IDENTIFIED BY '{$password}'; GRANT ALL ON wordpress.* TO awkward@localhost",
        );
        $hosts = [
            "localhost:{$this->site->dir}/db.sock",
            "127.0.0.1:{$this->db->port()}",
            "[::1]:{$this->db->port()}",
            "localhost:1:{$this->site->dir}/db.sock",
        ];
        foreach ($hosts as $host) {
            $this->site->configure(['DB_HOST' => $host, 'DB_USER' => 'awkward', 'DB_PASSWORD' => $password]);
            $this->site->web("tallystick_log(['action' => 'ping', 'new_value' => DB_HOST]);");
        }

        self::assertSame($hosts, $this->db->column('SELECT new_value FROM wp_audit_logs ORDER BY log_id'));
    }

    public function testLocalhostMeansTheSocketWhenNetworkingIsOff(): void
    {
        $this->db->restart('--skip-networking');
        try {
            $this->site->configure(['DB_HOST' => 'localhost']);
            $config = $this->site->path('wp-config.php');
            file_put_contents(
                $config,
                "<?php ini_set('mysqli.default_socket', '{$this->site->dir}/db.sock');"
                    . substr(file_get_contents($config), 5),
            );
            $this->make('asset');

            self::assertSame(['created'], $this->db->column('SELECT action FROM wp_asset_activity_log'));
        } finally {
            $this->db->restart();
        }
    }

    /** @group mariadb */
    public function testTheSitesTlsFlagIsCarriedOver(): void
    {
        $pem = "{$this->site->dir}/run/tls.pem";
        Process::run(
            'openssl',
            'req',
            '-x509',
            '-newkey',
            'rsa:2048',
            '-nodes',
            '-subj',
            '/CN=db.example.test',
            '-addext',
            'subjectAltName=IP:127.0.0.1',
            '-addext',
            'basicConstraints=CA:FALSE',
            '-keyout',
            "{$pem}.key",
            '-out',
            $pem,
        )->succeeded();
        $this->db->restart("--ssl-cert={$pem}", "--ssl-key={$pem}.key");
        try {
            $this->db->run(
                "CREATE OR REPLACE USER secured@localhost IDENTIFIED BY 'x' REQUIRE SSL; GRANT ALL ON wordpress.* TO secured@localhost",
            );
            $secured = [
                'DB_HOST' => "127.0.0.1:{$this->db->port()}",
                'DB_USER' => 'secured',
                'DB_PASSWORD' => 'x',
                'MYSQL_CLIENT_FLAGS' => MYSQLI_CLIENT_SSL,
            ];
            $sealedWith = function (array $settings) use ($secured): int {
                $this->site->configure($settings + $secured);
                $this->make('asset');

                return count($this->db->column('SELECT action FROM wp_asset_activity_log'));
            };

            self::assertSame(1, $sealedWith([]));
            self::assertSame(1, $sealedWith(['MYSQL_SSL_CA' => '/etc/ssl/certs/ca-certificates.crt']));
            self::assertStringContainsString(
                'UnknownIssuer',
                file_get_contents($this->site->state('trouble-stalled.php')),
            );
            self::assertSame(3, $sealedWith(['MYSQL_SSL_CA' => $pem]));

            $this->site->configure(['MYSQL_CLIENT_FLAGS' => MYSQLI_CLIENT_SSL | MYSQLI_CLIENT_SSL_VERIFY_SERVER_CERT]
            + $secured);
            // With this, the certificate's authority is one of the system's.
            self::assertStringContainsString(
                'intact',
                Process::run(
                    'env',
                    "SSL_CERT_FILE={$pem}",
                    "{$this->site->dir}/wp",
                    'tallystick',
                    'verify',
                )->succeeded(),
            );
        } finally {
            $this->db->restart();
        }
    }

    public function testAVersion1CertificateIsNamedAsALimit(): void
    {
        $pem = "{$this->site->dir}/run/old.pem";
        Process::run(
            'openssl',
            'req',
            '-new',
            '-newkey',
            'rsa:2048',
            '-nodes',
            '-subj',
            '/CN=db',
            '-keyout',
            "{$pem}.key",
            '-out',
            "{$pem}.request",
        )->succeeded();
        Process::run(
            'openssl',
            'x509',
            '-req',
            '-in',
            "{$pem}.request",
            '-signkey',
            "{$pem}.key",
            '-out',
            $pem,
        )->succeeded();
        $this->db->restart("--ssl-cert={$pem}", "--ssl-key={$pem}.key");
        try {
            $this->site->configure([
                'DB_HOST' => "127.0.0.1:{$this->db->port()}",
                'MYSQL_CLIENT_FLAGS' => MYSQLI_CLIENT_SSL,
            ]);

            self::assertStringMatchesFormat(
                '%AX.509 version 1%Agive the database server a version 3 certificate%A',
                $this->site->wp('tallystick', 'setup')->output,
            );
        } finally {
            $this->db->restart();
        }
    }

    /** @group mysql */
    public function testALoginMethodThatTheCoreLacksIsNamedAsALimit(): void
    {
        $this->db->run(
            "CREATE USER IF NOT EXISTS hashed@localhost IDENTIFIED WITH sha256_password BY 'x'; GRANT ALL ON wordpress.* TO hashed@localhost",
        );
        $this->site->configure(['DB_USER' => 'hashed', 'DB_PASSWORD' => 'x']);

        self::assertStringMatchesFormat(
            '%Alogs in with sha256_password%Achange the database account to%A',
            $this->site->wp('tallystick', 'setup')->output,
        );
    }

    public function testAWrongPasswordIsNotRepeatedInAnyMessage(): void
    {
        $this->site->configure(['TALLYSTICK_DB_PASSWORD' => 'MARKER']);
        $this->make('asset');

        $messages = $this->adminNotices() . $this->site->errorLog() . json_encode($this->siteStatus());
        self::assertStringContainsString('Access denied', $messages);
        self::assertStringNotContainsString('MARKER', $messages);
    }

    /** @group mariadb */
    public function testAnotherPrefixInALatin1Database(): void
    {
        $this->db->run(
            'CREATE OR REPLACE DATABASE old_portal CHARACTER SET latin1; GRANT ALL ON old_portal.* TO wordpress@localhost',
        );
        $this->site->configure(['DB_NAME' => 'old_portal', 'table_prefix' => 'x9_']);
        $this->site->wp(
            'core',
            'install',
            "--url={$this->site->url}",
            '--title=Old',
            '--admin_user=admin',
            '--admin_email=admin@example.test',
            '--skip-email',
        )->succeeded();
        $this->site->wp('plugin', 'activate', 'tallystick')->succeeded();
        $id = $this->make('asset');
        $this->site->web("wp_update_post(['ID' => {$id}, 'post_title' => 'Depot 🚚 北']);");

        self::assertSame(
            ['Depot 🚚 北'],
            $this->db->column("SELECT new_value FROM old_portal.x9_asset_activity_log WHERE field_name = 'title'"),
        );
        self::assertSame([['field_change', 'title', 'Demo record', 'Depot 🚚 北']], $this->changes($id));
        self::assertSame([], $this->db->run("SHOW TABLES LIKE '%tallystick%'"));
        $this->assertIntact();
    }

    public function testStrictModesMixedCollationsAndAZeroDateChangeNothing(): void
    {
        $this->db->restart(
            '--sql-mode=STRICT_ALL_TABLES,ONLY_FULL_GROUP_BY,NO_BACKSLASH_ESCAPES,NO_ZERO_DATE,ANSI_QUOTES',
            '--transaction-isolation=SERIALIZABLE',
            '--auto-increment-increment=3',
        );
        try {
            $id = $this->make('asset', [], ['post_status' => 'draft']);
            $this->db->run(
                'ALTER TABLE wp_asset_activity_log CONVERT TO CHARACTER SET utf8mb4 COLLATE utf8mb4_swedish_ci;
                ALTER TABLE wp_audit_logs CONVERT TO CHARACTER SET utf8mb4 COLLATE utf8mb4_general_ci',
            );
            $text = "C:\\Temp\\'); DROP TABLE x; -- \"100%\"\n";
            $this->site->web(
                "update_post_meta({$id}, 'service_notes', wp_slash("
                . var_export($text, true)
                . ")); wp_update_post(['ID' => {$id}, 'post_title' => 'Draft']);",
            );

            self::assertSame(
                '0000-00-00 00:00:00',
                $this->db->value("SELECT post_date_gmt FROM wp_posts WHERE ID = {$id}"),
            );
            self::assertSame(
                [
                    ['field_change', 'service_notes', null,          $text],
                    ['field_change', 'title',         'Demo record', 'Draft'],
                ],
                $this->changes($id),
            );
            self::assertSame([$text], array_column($this->entries("--search=temp\\'"), 'new_value'));
            $this->assertIntact();
        } finally {
            $this->db->restart();
        }
    }
}
