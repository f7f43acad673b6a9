package io.evenkeel.internal.spring;

import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.autoconfigure.AutoConfigurationImportFilter;
import org.springframework.boot.autoconfigure.AutoConfigurationMetadata;

/**
 * The starter brings Boot 4's module for Kafka, which Boot 3 does not manage away. This leaves that module's
 * auto-configurations out of an application on Boot 3, which has its own.
 */
public final class OlderBootFilter implements AutoConfigurationImportFilter {
    private static final Pattern OF_BOOT_4 =
            Pattern.compile("org\\.springframework\\.boot\\.(kafka|transaction|persistence)\\..*");

    @Override
    public boolean[] match(@Nullable String[] configurations, AutoConfigurationMetadata metadata) {
        boolean older = SpringBootVersion.getVersion().startsWith("3.");
        boolean[] wanted = new boolean[configurations.length];
        for (int index = 0; index < wanted.length; index++) {
            wanted[index] = !older
                    || !OF_BOOT_4.matcher(String.valueOf(configurations[index])).matches();
        }
        return wanted;
    }
}
