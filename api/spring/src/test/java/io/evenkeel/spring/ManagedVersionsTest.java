package io.evenkeel.spring;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.LoggerContext;
import com.fasterxml.jackson.databind.cfg.PackageVersion;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.kafka.common.utils.internals.AppInfoParser;
import org.junit.jupiter.api.Test;

/** The other tests of this module mean what they say only if they run on the versions that an application gets. */
class ManagedVersionsTest {
    @Test
    void theClassPathHasBootsVersions() throws IOException {
        assertThat(Files.readString(Path.of(System.getProperty("boot.bom"))))
                .contains("<kafka.version>" + AppInfoParser.getVersion() + "<")
                .contains("<jackson-2-bom.version>" + PackageVersion.VERSION + "<")
                .contains("<logback.version>" + LoggerContext.class.getPackage().getImplementationVersion() + "<");
    }
}
