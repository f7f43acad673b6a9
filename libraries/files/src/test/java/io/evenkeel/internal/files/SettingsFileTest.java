package io.evenkeel.internal.files;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class SettingsFileTest {
    static Stream<Arguments> lines() {
        return Stream.of(
                // These mean what they did in 0.1.0.
                Arguments.of("a : b c ", "b c"),
                Arguments.of("a b", "b"),
                Arguments.of("a=C:\\\\data\\\\new", "C:\\data\\new"),
                Arguments.of("a=caf\\u00e9", "café"),
                Arguments.of("a=x,\\\n   y", "x,y"),
                Arguments.of("a=x#y", "x#y"),
                Arguments.of("a=room #4", "room #4"),
                Arguments.of("a=\"x # y\"", "x # y"),
                Arguments.of("token=x # y", "x # y"),
                // These were misread.
                Arguments.of("a=4 #half", "4"),
                Arguments.of("a=/bin/echo # see C:\\notes", "/bin/echo"),
                Arguments.of("a='x y' # z", "x y"),
                Arguments.of("a=C:\\users\\new\\\nb=1", "C:\\users\\new\\"),
                Arguments.of("a= # none", ""));
    }

    @ParameterizedTest
    @MethodSource("lines")
    void aValueIsWhatItsWriterMeant(String text, String value) throws IOException {
        assertThat(read(text, SettingsFile::read).get(0).value()).isEqualTo(value);
    }

    @Property(seed = "19", tries = 200)
    void whatJavaWritesKeepsItsMeaning(
            @ForAll @Chars({'a', 'n', 'u', '4', ' ', '#', '\\', '=', ':', '!', 'é'}) @StringLength(max = 12)
                    String value)
            throws IOException {
        Properties properties = new Properties();
        properties.setProperty("label", value);
        StringWriter text = new StringWriter();
        properties.store(text, null);
        assertThat(read(text.toString(), SettingsFile::read))
                .extracting(SettingsFile.Setting::value)
                .containsExactly(value.strip());
    }

    @Test
    void kafkasSecretsStayAsTheyAreAndItsNamesAreMended() throws IOException {
        Map<String, String> properties =
                read("""
            Security.Protocol="SSL"  # always
            ssl.truststore.location=C:\\trust\\new.jks
            ssl.key.password="a # b"
            ssl.keystore.key=BEGIN\\n\\
              END
            """, file -> SettingsFile.readForKafka(file, Set.of("security.protocol")));
        assertThat(properties)
                .isEqualTo(Map.of(
                        "security.protocol",
                        "SSL",
                        "ssl.truststore.location",
                        "C:\\trust\\new.jks",
                        "ssl.key.password",
                        "\"a # b\"",
                        "ssl.keystore.key",
                        "BEGIN\nEND"));
    }

    private static <T> T read(String text, Function<TextFile, T> reader) throws IOException {
        Path file = Files.writeString(Files.createTempFile("settings", null), text);
        try {
            return reader.apply(new TextFile(file, null, warning -> {}));
        } finally {
            Files.delete(file);
        }
    }
}
