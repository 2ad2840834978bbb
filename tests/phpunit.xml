<?xml version="1.0" encoding="UTF-8"?>
<phpunit defaultTestSuite="wordpress"  bootstrap="bootstrap.php" cacheResult="false" failOnRisky="true" failOnWarning="true" failOnSkipped="true" failOnIncomplete="true">
    <testsuites>
        <testsuite name="wordpress">
            <directory>base</directory>
            <directory>bridge</directory>
            <directory>ledger</directory>
            <directory>recording</directory>
            <directory>evidence</directory>
            <directory>reading</directory>
            <directory>retention</directory>
            <directory>alerts</directory>
            <directory>portal</directory>
            <directory>setup</directory>
        </testsuite>
        <testsuite name="plugins">
            <directory>plugins</directory>
        </testsuite>
    </testsuites>
    <!-- `make test-matrix` runs these, on a MySQL server. -->
    <groups>
        <exclude>
            <group>mysql</group>
        </exclude>
    </groups>
</phpunit>
