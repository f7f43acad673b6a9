package io.evenkeel.worker;

import io.evenkeel.internal.text.Text;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Pattern;

/** The name by which the other tasks of a gang reach a node. */
final class HostName {
    private static final Pattern FORM = Pattern.compile("[\\w.:%-]{1,253}");

    private HostName() {}

    static String require(String name) {
        if (!FORM.matcher(name).matches()) {
            throw new IllegalArgumentException(
                    "the advertised host must be a host's name or address, not " + Text.quote(name));
        }
        return name;
    }

    static String ofThisMachine() {
        return ask().filter(FORM.asMatchPredicate()).orElse("localhost");
    }

    /** Linux is asked first, since the JDK also resolves the name, which can take seconds or fail. */
    private static Optional<String> ask() {
        Path kernel = Path.of("/proc/sys/kernel/hostname");
        try {
            return Files.isReadable(kernel)
                    ? Files.readAllLines(kernel).stream().findFirst()
                    : Optional.of(InetAddress.getLocalHost().getHostName());
        } catch (IOException unknown) {
            return Optional.empty();
        }
    }
}
