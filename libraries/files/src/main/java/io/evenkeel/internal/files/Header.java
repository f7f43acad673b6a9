package io.evenkeel.internal.files;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** The line of a CSV file that names its columns, which also shows the separator. */
record Header(int line, char separator, List<String> names) {
    private static final List<Character> SEPARATORS = List.of(',', ';', '\t', '|');
    private static final int MAX_TITLE_LINES = 50;
    private static final int MAX_LENGTH = 1 << 16;
    private static final Pattern EDGE_SPACE =
            Pattern.compile("^[\\h\\v\\u200B]++|(?<![\\h\\v\\u200B])[\\h\\v\\u200B]++$");

    /**
     * Finds the header among the first lines, trying each separator. The line with the most required columns wins, and
     * the number of known columns breaks a tie.
     */
    static Header find(String text, Vocabulary required, Vocabulary known) {
        Header best = new Header(1, ',', List.of());
        long bestScore = 0;
        List<String> top = top(text, MAX_TITLE_LINES + 1);
        for (int line = 0; line < top.size(); line++) {
            for (char separator : SEPARATORS) {
                Header candidate = new Header(line + 1, separator, cellsOf(top.get(line), separator));
                long score = candidate.matches(required) * MAX_LENGTH + candidate.matches(known);
                if (score > bestScore) {
                    best = candidate;
                    bestScore = score;
                }
            }
        }
        return best;
    }

    /** The cells of each line above this one. */
    Stream<List<String>> above(String text) {
        return top(text, line - 1).stream().map(title -> cellsOf(title, separator));
    }

    /** Where the next line starts. */
    int end(String text) {
        int end = 0;
        for (int passed = 0; passed < line; passed++) {
            int feed = text.indexOf('\n', end);
            end = feed < 0 ? text.length() : feed + 1;
        }
        return end;
    }

    static List<String> cells(CSVRecord record) {
        return record.stream().map(Header::strip).toList();
    }

    static CSVFormat format(char separator) {
        return CSVFormat.DEFAULT
                .builder()
                .setDelimiter(separator)
                .setIgnoreEmptyLines(false)
                .setIgnoreSurroundingSpaces(true)
                .get();
    }

    /**
     * Strips whitespace, including invisible characters, from both ends. The pattern is slow, so cells that cannot need
     * it skip it.
     */
    private static String strip(String cell) {
        boolean plain =
                cell.isEmpty() || (isVisibleAscii(cell.charAt(0)) && isVisibleAscii(cell.charAt(cell.length() - 1)));
        return plain ? cell : EDGE_SPACE.matcher(cell).replaceAll("");
    }

    private static boolean isVisibleAscii(char character) {
        return character > ' ' && character <= '~';
    }

    long matches(Vocabulary columns) {
        return names.stream()
                .filter(name -> !name.isEmpty())
                .flatMap(name -> columns.find(name).stream())
                .distinct()
                .count();
    }

    private static List<String> top(String text, int lines) {
        return text.lines()
                .limit(lines)
                .map(line -> line.length() > MAX_LENGTH ? "" : line)
                .toList();
    }

    private static List<String> cellsOf(String line, char separator) {
        try (CSVParser parser = CSVParser.parse(line, format(separator))) {
            return parser.stream().findFirst().map(Header::cells).orElse(List.of());
        } catch (IOException | UncheckedIOException titleWithStrayQuotes) {
            return List.of();
        }
    }
}
