/*M!999999\- enable the sandbox mode */ 

/*!40101 SET @OLD_CHARACTER_SET_CLIENT=@@CHARACTER_SET_CLIENT */;
/*!40101 SET @OLD_CHARACTER_SET_RESULTS=@@CHARACTER_SET_RESULTS */;
/*!40101 SET @OLD_COLLATION_CONNECTION=@@COLLATION_CONNECTION */;
/*!40101 SET NAMES utf8mb4 */;
/*!40103 SET @OLD_TIME_ZONE=@@TIME_ZONE */;
/*!40103 SET TIME_ZONE='+00:00' */;
/*!40014 SET @OLD_UNIQUE_CHECKS=@@UNIQUE_CHECKS, UNIQUE_CHECKS=0 */;
/*!40014 SET @OLD_FOREIGN_KEY_CHECKS=@@FOREIGN_KEY_CHECKS, FOREIGN_KEY_CHECKS=0 */;
/*!40101 SET @OLD_SQL_MODE=@@SQL_MODE, SQL_MODE='NO_AUTO_VALUE_ON_ZERO' */;
/*!40111 SET @OLD_SQL_NOTES=@@SQL_NOTES, SQL_NOTES=0 */;
DROP TABLE IF EXISTS `wp_asset_activity_log`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `wp_asset_activity_log` (
  `id` bigint(20) unsigned NOT NULL AUTO_INCREMENT,
  `asset_id` bigint(20) unsigned NOT NULL,
  `user_id` bigint(20) unsigned NOT NULL,
  `action` varchar(50) NOT NULL,
  `field_name` varchar(255) DEFAULT NULL,
  `old_value` longtext DEFAULT NULL,
  `new_value` longtext DEFAULT NULL,
  `file_name` varchar(255) DEFAULT NULL,
  `timestamp` datetime NOT NULL,
  PRIMARY KEY (`id`),
  KEY `asset_id` (`asset_id`),
  KEY `user_id` (`user_id`),
  KEY `timestamp` (`timestamp`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_520_ci;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `wp_asset_activity_log` WRITE;
/*!40000 ALTER TABLE `wp_asset_activity_log` DISABLE KEYS */;
/*!40000 ALTER TABLE `wp_asset_activity_log` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `wp_location_activity_log`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `wp_location_activity_log` (
  `id` bigint(20) unsigned NOT NULL AUTO_INCREMENT,
  `location_id` bigint(20) unsigned NOT NULL,
  `user_id` bigint(20) unsigned NOT NULL,
  `action` varchar(50) NOT NULL,
  `field_name` varchar(255) DEFAULT NULL,
  `old_value` longtext DEFAULT NULL,
  `new_value` longtext DEFAULT NULL,
  `file_name` varchar(255) DEFAULT NULL,
  `timestamp` datetime NOT NULL,
  PRIMARY KEY (`id`),
  KEY `location_id` (`location_id`),
  KEY `user_id` (`user_id`),
  KEY `timestamp` (`timestamp`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_520_ci;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `wp_location_activity_log` WRITE;
/*!40000 ALTER TABLE `wp_location_activity_log` DISABLE KEYS */;
/*!40000 ALTER TABLE `wp_location_activity_log` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `wp_audit_logs`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `wp_audit_logs` (
  `log_id` bigint(20) unsigned NOT NULL AUTO_INCREMENT,
  `user_id` bigint(20) unsigned DEFAULT NULL,
  `username` varchar(255) DEFAULT NULL,
  `ip_address` varchar(45) DEFAULT NULL,
  `timestamp` datetime NOT NULL,
  `action` varchar(100) NOT NULL,
  `object_type` varchar(191) DEFAULT NULL,
  `object_id` bigint(20) unsigned DEFAULT NULL,
  `field_name` varchar(255) DEFAULT NULL,
  `old_value` longtext DEFAULT NULL,
  `new_value` longtext DEFAULT NULL,
  PRIMARY KEY (`log_id`),
  KEY `object_id` (`object_id`),
  KEY `user_id` (`user_id`),
  KEY `timestamp` (`timestamp`)
) ENGINE=InnoDB AUTO_INCREMENT=9 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_520_ci;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `wp_audit_logs` WRITE;
/*!40000 ALTER TABLE `wp_audit_logs` DISABLE KEYS */;
INSERT INTO `wp_audit_logs` VALUES
(4,1,'admin',NULL,'2026-12-20 06:11:02','golden.new',NULL,NULL,NULL,NULL,'p√§sse üöö'),
(5,1,'admin',NULL,'2026-12-20 06:11:02','golden.new',NULL,NULL,NULL,NULL,'/w=='),
(6,NULL,NULL,NULL,'2026-12-20 06:11:02','origin_started','tallystick',NULL,NULL,NULL,NULL),
(7,NULL,NULL,NULL,'2026-12-20 06:11:03','log_pruned','tallystick',NULL,NULL,NULL,NULL),
(8,NULL,NULL,NULL,'2026-12-20 06:11:03','bundle_exported','tallystick',NULL,NULL,NULL,NULL);
/*!40000 ALTER TABLE `wp_audit_logs` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `wp_tallystick_ledger`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `wp_tallystick_ledger` (
  `seq` bigint(20) unsigned NOT NULL,
  `event_id` binary(16) NOT NULL,
  `occurred_at` datetime(6) NOT NULL,
  `log` enum('asset','location','site') NOT NULL,
  `row_id` bigint(20) unsigned NOT NULL,
  `context_id` bigint(20) unsigned NOT NULL,
  `user_id` bigint(20) unsigned DEFAULT NULL,
  `family` varchar(20) NOT NULL,
  `action` varchar(191) DEFAULT NULL,
  `object_type` varchar(191) DEFAULT NULL,
  `object_id` varchar(191) DEFAULT NULL,
  `outcome` enum('success','failure') NOT NULL,
  `scope` varchar(191) DEFAULT NULL,
  `origin` varchar(255) DEFAULT NULL,
  `adopted_time` varchar(32) DEFAULT NULL,
  `claims` mediumtext DEFAULT NULL,
  `object_name` varchar(255) DEFAULT NULL,
  `metadata` mediumtext DEFAULT NULL,
  `details` mediumtext DEFAULT NULL,
  `content_salt` binary(16) DEFAULT NULL,
  `content_commitment` binary(32) NOT NULL,
  `content_blanked_by` bigint(20) unsigned DEFAULT NULL,
  `prev_hash` binary(32) NOT NULL,
  `hash` binary(32) NOT NULL,
  `tag` binary(8) NOT NULL,
  PRIMARY KEY (`seq`),
  UNIQUE KEY `event_id` (`event_id`),
  KEY `log_row` (`log`,`row_id`),
  KEY `object_id` (`object_id`),
  KEY `user_id` (`user_id`),
  KEY `action` (`action`),
  KEY `occurred_at` (`occurred_at`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin ROW_FORMAT=DYNAMIC;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `wp_tallystick_ledger` WRITE;
/*!40000 ALTER TABLE `wp_tallystick_ledger` DISABLE KEYS */;
INSERT INTO `wp_tallystick_ledger` VALUES
(4,'¢í7ÂqÁ±Ñ“~≥ ¥','2026-12-20 06:11:02.757371','site',4,2,1,'custom','golden.new',NULL,NULL,'success',NULL,NULL,NULL,NULL,NULL,NULL,NULL,'7;¯q≈å´}hπ´∞]v','\r◊¶±-YïñÉY49ÿ=rÅP	ƒ¶e)âØ¿:',NULL,'¡,£ö7ø(•jR…á∫æ˙\'E*‘eíu','ım_{Mf—‚e•FÚë3˝kÀ›-\"Y0`I¢˙Û–',' ¶˚TNvp'),
(5,'¢í7Â}Ãå∏BΩûäå\n','2026-12-20 06:11:02.757740','site',5,2,1,'custom','golden.new',NULL,NULL,'success',NULL,NULL,NULL,NULL,NULL,NULL,'{\"new_form\":\"base64\"}','êO= =∏˙)õ2AiﬁÎ„','∑…€@®Bk6«i,®]Y¸u2JÏÜFÛ:3?',NULL,'ım_{Mf—‚e•FÚë3˝kÀ›-\"Y0`I¢˙Û–','ZØ≤ˇOm¶∞^µ√éóXù˚∞XmËíH»`aÔî','Éôõ¥p€©Ü'),
(6,'¢í8ls8ä0= I	V','2026-12-20 06:11:02.892851','site',6,3,NULL,'log','origin_started','tallystick',NULL,'success',NULL,NULL,NULL,'{\"origin\":{\"name\":\"golden.example.test/tallystick/25e2b84e9254\",\"place\":\"golden.example.test (wordpress.wp_)\"}}',NULL,'{\"origin\":\"golden.example.test/tallystick/25e2b84e9254\",\"place\":\"golden.example.test (wordpress.wp_)\",\"vkey\":\"golden.example.test/tallystick/25e2b84e9254+a8e65ba8+Aco3bv0WgLccsPO7koxC/hsEvH1k3h2yglLqHHPChENN\",\"previous\":null,\"reason\":null}',NULL,'‰BÎ,ª”;¯;?	<c','GÕ4,€Ä∆ÙD›x0Igù®>ãüæIJ¶∏Ù8Ä',NULL,'ZØ≤ˇOm¶∞^µ√éóXù˚∞XmËíH»`aÔî','f8*LFóÏŒå2∏ÉöŒ\rè„¢m‰0⁄85Æ','ÛSÁ¡¥⁄'),
(7,'¢í9â{â≤OóËNÆ','2026-12-20 06:11:03.177176','site',7,4,NULL,'log','log_pruned','tallystick',NULL,'success',NULL,NULL,NULL,'{\"pruned\":{\"entries\":[[1,3]],\"before\":1797142263}}',NULL,'{\"count\":3,\"first\":1,\"last\":3,\"oldest\":\"2026-11-20T06:11:02.09764Z\",\"newest\":\"2026-11-20T06:11:02.098543Z\",\"before\":\"2026-12-13T06:11:03Z\",\"archive\":{\"file\":\"entries-000000000001-000000000003-886db19dd674272b05587336631a3c14.jsonl\",\"sha256\":\"7d0ef09261011cbd6f78dd7a3847ef881ef6f35792cf54985ba0c37a39856870\"}}',NULL,'«°”MqÙÁv8/Bñ—æ¶','˚5ÚnÅá€yi·(î%Éìˆ	ñÃUüwñdsxt{',NULL,'f8*LFóÏŒå2∏ÉöŒ\rè„¢m‰0⁄85Æ','¬lÂÎ}–±•N0Æ<1‚cú°∏y5¸˚ﬂóŸÎ´Õä','ˆÖﬂ%6∆¯^'),
(8,'¢í:\rr¿î>á≈∂9a‹','2026-12-20 06:11:03.309529','site',8,5,NULL,'log','bundle_exported','tallystick',NULL,'success',NULL,NULL,NULL,NULL,NULL,'{\"filter\":{\"is\":{\"action\":[\"golden.new\"]},\"zone\":\"+00:00\"},\"through\":7}',NULL,'º◊ë7‡&y¶˛?üé¡î','ˆﬂFäz@¥¿œÌCéY⁄«Xà˚i,z5˛1©™Pˇô',NULL,'¬lÂÎ}–±•N0Æ<1‚cú°∏y5¸˚ﬂóŸÎ´Õä','¸◊Cµìi7{¢ﬁ-mƒV7v*Ã§kk¿ua˜JƒE.=Ω','ª!Ç˘Ç¬');
/*!40000 ALTER TABLE `wp_tallystick_ledger` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `wp_tallystick_contexts`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `wp_tallystick_contexts` (
  `id` bigint(20) unsigned NOT NULL,
  `format` tinyint(3) unsigned NOT NULL,
  `key_id` binary(8) NOT NULL,
  `request_id` binary(16) DEFAULT NULL,
  `channel` varchar(20) DEFAULT NULL,
  `method` varchar(255) DEFAULT NULL,
  `route` text DEFAULT NULL,
  `status` smallint(5) unsigned DEFAULT NULL,
  `login` varchar(255) DEFAULT NULL,
  `email` varchar(255) DEFAULT NULL,
  `actor_salt` binary(16) DEFAULT NULL,
  `actor_commitment` binary(32) NOT NULL,
  `actor_blanked_by` bigint(20) unsigned DEFAULT NULL,
  `address` varchar(255) DEFAULT NULL,
  `address_hash` char(16) DEFAULT NULL,
  `user_agent` text DEFAULT NULL,
  `client_salt` binary(16) DEFAULT NULL,
  `client_commitment` binary(32) NOT NULL,
  `client_blanked_by` bigint(20) unsigned DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin ROW_FORMAT=DYNAMIC;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `wp_tallystick_contexts` WRITE;
/*!40000 ALTER TABLE `wp_tallystick_contexts` DISABLE KEYS */;
INSERT INTO `wp_tallystick_contexts` VALUES
(2,1,'î≈HÑ\'ÿ','}ƒæ¯¸OJ§>\n…“õB','cli',NULL,'wp eval',NULL,'admin','admin@example.test','¨\rô≠úïäö≤ºeÇ¿`5','î	9fÆUïx}–høì} D˜!~xX€Bo	m¬B_',NULL,NULL,NULL,NULL,'Ù>\0Ë}¥ßü√≥d≠µ','¶–%!{ˆF&ﬂeK N|ÎáBZrÀ:·Òw:m˝≈ì',NULL),
(3,1,'î≈HÑ\'ÿ','ªŸ¡0\\eF£¡c;ﬁ|B\"','cli',NULL,'wp tallystick checkpoint',NULL,NULL,NULL,'˙	ˆªÚ∏ØˇS8êävb','?;ivjzu^¨Ωû¸áµ¥ü}1•œ=3˙‹‹ËF`',NULL,NULL,NULL,NULL,'6o‹‰Jô¢0†∫Æ∂«\Zî','ŸY˝~∆∏õ⁄¸íeM:f;A´]©[Ÿ?®†òÀ{',NULL),
(4,1,'î≈HÑ\'ÿ','õ∫6ãU˝≈ X¢hUõ™','cli',NULL,'wp tallystick prune',NULL,NULL,NULL,'ÀäãM?¬GbgH\'x∞?Q','‰	v˙aLUxèv„Ú‹êPüÉs!†´Ãcä\\äS',NULL,NULL,NULL,NULL,'UÊ8’ñ3∆4m•n•f5','eM6™ùiñq<]®•œÊEìÚ÷y> “™ÿæ.π¡',NULL),
(5,1,'î≈HÑ\'ÿ','(u	‡üë_ü˜5ù*†ä','cli',NULL,'wp tallystick bundle',NULL,NULL,NULL,')Àxz=ªk%Ó±…ÊΩáJ','>V ìFÕÄ‰Å˜ñ/9múÂï¢◊”⁄∏ÅEah∫ÌT',NULL,NULL,NULL,NULL,'lQøuŒgÄπ’£˜QEç™','mÌËc\'7 ®ºßØØm]ü=∫.:@uú;∆@*üˆ)',NULL);
/*!40000 ALTER TABLE `wp_tallystick_contexts` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `wp_tallystick_head`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `wp_tallystick_head` (
  `id` tinyint(3) unsigned NOT NULL,
  `schema_version` int(10) unsigned NOT NULL,
  `chain_id` binary(16) DEFAULT NULL,
  `seq` bigint(20) unsigned DEFAULT NULL,
  `hash` binary(32) DEFAULT NULL,
  `key_id` binary(8) DEFAULT NULL,
  `signature` binary(64) DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin ROW_FORMAT=DYNAMIC;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `wp_tallystick_head` WRITE;
/*!40000 ALTER TABLE `wp_tallystick_head` DISABLE KEYS */;
INSERT INTO `wp_tallystick_head` VALUES
(1,3,'Om \n}##ˇ\rHe',8,'¸◊Cµìi7{¢ﬁ-mƒV7v*Ã§kk¿ua˜JƒE.=Ω','î≈HÑ\'ÿ','xIH¿ŸtÕ.Ù≤L›\\Â√™cßeﬁ8ÇﬂΩ‚%·∫>ëN˝˚P˝ÛÅ≠!`w“ÊØŸˆœ‚ú` Ç•k`');
/*!40000 ALTER TABLE `wp_tallystick_head` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `wp_tallystick_vault`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `wp_tallystick_vault` (
  `id` bigint(20) unsigned NOT NULL AUTO_INCREMENT,
  `set_id` binary(16) NOT NULL,
  `record_id` bigint(20) unsigned NOT NULL,
  `site_id` binary(16) NOT NULL,
  `key_id` binary(8) NOT NULL,
  `ciphertext` mediumblob NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `set_id` (`set_id`),
  KEY `record_id` (`record_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin ROW_FORMAT=DYNAMIC;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `wp_tallystick_vault` WRITE;
/*!40000 ALTER TABLE `wp_tallystick_vault` DISABLE KEYS */;
/*!40000 ALTER TABLE `wp_tallystick_vault` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `wp_tallystick_unlocks`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `wp_tallystick_unlocks` (
  `record_id` bigint(20) unsigned NOT NULL,
  `user_id` bigint(20) unsigned NOT NULL,
  `pin_mac` binary(32) DEFAULT NULL,
  `pin_expires` bigint(20) unsigned DEFAULT NULL,
  `pin_tries` tinyint(3) unsigned NOT NULL DEFAULT 0,
  `token_mac` binary(32) DEFAULT NULL,
  `token_expires` bigint(20) unsigned DEFAULT NULL,
  PRIMARY KEY (`record_id`,`user_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin ROW_FORMAT=DYNAMIC;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `wp_tallystick_unlocks` WRITE;
/*!40000 ALTER TABLE `wp_tallystick_unlocks` DISABLE KEYS */;
/*!40000 ALTER TABLE `wp_tallystick_unlocks` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `wp_tallystick_tree`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `wp_tallystick_tree` (
  `level` tinyint(3) unsigned NOT NULL,
  `tile` bigint(20) unsigned NOT NULL,
  `hashes` blob NOT NULL,
  PRIMARY KEY (`level`,`tile`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin ROW_FORMAT=DYNAMIC;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `wp_tallystick_tree` WRITE;
/*!40000 ALTER TABLE `wp_tallystick_tree` DISABLE KEYS */;
INSERT INTO `wp_tallystick_tree` VALUES
(0,0,'ÆPT~Ìò «@˙å	µ∫M\'¸\\\ZÇz¿E&˜$∫ÙKåõ∂~¸h M—Ì\0^Ëzÿr§î∞ˇÜË}™yÎ-5^Á£‹ÖÜÇ«sHàAhI3¯∫•ˆ§è<üØãÔjqp$>&nì?èƒ`–Èä$pô°îfL‰\";\\O∏mıÀÕ∫ Fª*XÅ¬äX˙·ÉÔã+_¿Q‚•Pg™,.ùàz›1|GzÎ©ÕJ∞Iﬁíü◊$rÆ‡ûJŸ”H>E?	±^mÿ⁄—<óYÓK∫ŒëÏ∫7¢Æ”∞®„H∞í');
/*!40000 ALTER TABLE `wp_tallystick_tree` ENABLE KEYS */;
UNLOCK TABLES;
DROP TABLE IF EXISTS `wp_tallystick_state`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `wp_tallystick_state` (
  `name` varchar(32) NOT NULL,
  `value` text NOT NULL,
  PRIMARY KEY (`name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin ROW_FORMAT=DYNAMIC;
/*!40101 SET character_set_client = @saved_cs_client */;

LOCK TABLES `wp_tallystick_state` WRITE;
/*!40000 ALTER TABLE `wp_tallystick_state` DISABLE KEYS */;
INSERT INTO `wp_tallystick_state` VALUES
('checkpoint','golden.example.test/tallystick/25e2b84e9254\n7\nj50gTmElzfuwMuqdQkmRizqVHljN15D6RDNWzy+ez0k=\n\n‚Äî golden.example.test/tallystick/25e2b84e9254 qOZbqEs0UvrEqpynqWDe5SJs4fuX+ecf7xpDaqy75SCoKSmRh3RdcBdkrWpJPc95Mnvtb2/6RucfsL2DQVQHLQ99Qgk=\n'),
('pruned_site_id','3');
/*!40000 ALTER TABLE `wp_tallystick_state` ENABLE KEYS */;
UNLOCK TABLES;
/*!40103 SET TIME_ZONE=@OLD_TIME_ZONE */;

/*!40101 SET SQL_MODE=@OLD_SQL_MODE */;
/*!40014 SET FOREIGN_KEY_CHECKS=@OLD_FOREIGN_KEY_CHECKS */;
/*!40014 SET UNIQUE_CHECKS=@OLD_UNIQUE_CHECKS */;
/*!40101 SET CHARACTER_SET_CLIENT=@OLD_CHARACTER_SET_CLIENT */;
/*!40101 SET CHARACTER_SET_RESULTS=@OLD_CHARACTER_SET_RESULTS */;
/*!40101 SET COLLATION_CONNECTION=@OLD_COLLATION_CONNECTION */;
/*!40111 SET SQL_NOTES=@OLD_SQL_NOTES */;