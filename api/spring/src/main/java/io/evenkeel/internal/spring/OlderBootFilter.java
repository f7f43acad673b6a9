package io.evenkeel.internal.spring;

import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.autoconfigure.AutoConfigurationImportFilter;
import org.springframework.boot.autoconfigure.AutoConfigurationMetadata;

/**
 * Filters out Boot 4's Kafka auto-configurations when the application runs on Boot 3, which has its own. The starter
 * depends on Boot 4's Kafka module, and Boot 3's dependency management does not remove it.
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
