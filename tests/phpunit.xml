<?xml version="1.0" encoding="UTF-8"?>
<phpunit bootstrap="bootstrap.php" cacheResult="false" failOnRisky="true" failOnWarning="true" failOnSkipped="true" failOnIncomplete="true">
    <testsuites>
        <testsuite name="wordpress">
            <directory>wordpress</directory>
        </testsuite>
    </testsuites>
</phpunit>
