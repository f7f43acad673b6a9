package io.evenkeel.internal.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TextFileTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"Café crème à 3 €", "Größe, créée", "Informação", "“l’été” – 20 °C", "¿Qué? £5"})
    void westernTextIsReadWithAWarning(String text) throws IOException {
        List<String> warnings = new ArrayList<>();
        assertThat(new TextFile(save(text, "windows-1252"), null, warnings::add).text())
                .isEqualTo(text);
        assertThat(warnings).singleElement().asString().contains("read as windows-1252");
    }

    @ParameterizedTest
    @CsvSource({
        "Привет,windows-1251",
        "да,KOI8-R",
        "日本語,Shift_JIS",
        "蓝,GBK",
        "한국,EUC-KR",
        "Łódź,windows-1250",
        "Café,IBM850",
        "Café,x-MacRoman",
        "Ελλάδα,windows-1253"
    })
    void otherTextNeedsItsEncodingNamed(String text, String encoding) throws IOException {
        Path file = save("name\n" + text, encoding);
        assertThatThrownBy(() -> new TextFile(file, null, Assertions::fail).text())
                .hasMessageContainingAll("row 2", "--encoding");
        assertThat(new TextFile(file, Charset.forName(encoding), Assertions::fail).text())
                .isEqualTo("name\n" + text);
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
    void unicodeNeedsNoNameOrMark(String encoding) throws IOException {
        for (String mark : List.of("", "\uFEFF")) {
            assertThat(new TextFile(save(mark + "a\r\né\r\r😀", encoding), null, Assertions::fail).text())
                    .isEqualTo("a\né\n\n😀");
        }
    }

    private Path save(String text, String encoding) throws IOException {
        return Files.writeString(folder.resolve("file"), text, Charset.forName(encoding));
    }
}
