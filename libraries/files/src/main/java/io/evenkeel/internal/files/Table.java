package io.evenkeel.internal.files;

import io.evenkeel.internal.text.Numbers;
import io.evenkeel.internal.text.Text;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/**
 * A CSV file as a spreadsheet or a person saves it. The separator may be a comma, semicolon, tab or bar; the header may
 * follow a title, and have any case, spacing and order; blank rows, rules, comments and spaces around values do not
 * count.
 */
public final class Table {
    private static final Pattern RULE = Pattern.compile("[-–—=:]*+");
    private static final Pattern UNIT =
            Pattern.compile("(?i)[(\\[]?(m?s|secs?|seconds|min|minutes|h|hours|[kmg]i?b|[$€£%])[)\\]]?");
    private static final Pattern TOTAL = Pattern.compile("(?i)(grand )?(totals?|sum):?");

    /** One row that is not blank. Its number is its line in the file, as an editor counts. */
    public final class Row {
        private final long number;
        private final long ordinal;
        private final List<String> cells;

        private Row(long number, long ordinal, List<String> cells) {
            this.number = number;
            this.ordinal = ordinal;
            this.cells = cells;
        }

        public long number() {
            return number;
        }

        /** Its place among the rows of data, from 1, which titles, comments and blank rows do not change. */
        public long ordinal() {
            return ordinal;
        }

        public String place() {
            return "row " + number;
        }

        /** Empty if the cell is, or if there is no such column. */
        public String text(String column) {
            int index = indexes.getOrDefault(column, cells.size());
            return index < cells.size() ? cells.get(index) : "";
        }

        public String name(String column) {
            return BadInputException.checking(
                    file + ": " + place(), () -> Text.requireName(column, Names.canonical(text(column))));
        }

        /** Parses the cell as a whole number, and refuses a negative one. */
        public long wholeNumber(String column) {
            long value = parse(column, Numbers::whole);
            if (value < 0) {
                throw fault(column + " " + Text.quote(text(column)) + " is negative");
            }
            return value;
        }

        /**
         * Parses a cell that must not be empty. To refuse the text, the parser throws an
         * {@link IllegalArgumentException} whose message starts with the quoted text.
         */
        public <T> T parse(String column, Function<String, T> parser) {
            if (text(column).isEmpty()) {
                throw fault(column + " is empty");
            }
            try {
                return parser.apply(text(column));
            } catch (IllegalArgumentException e) {
                throw fault(column + " " + e.getMessage());
            }
        }

        /** Whether its first value is "Total" or the like. */
        public boolean startsWithTotal() {
            return cells.stream()
                    .filter(cell -> !cell.isEmpty())
                    .limit(1)
                    .anyMatch(cell -> TOTAL.matcher(cell).matches());
        }

        /**
         * Whether this is a spreadsheet's row of totals, which would otherwise be read as one more row of data. If so,
         * it warns that the row is left out. A total that does not add up is kept, with a warning too.
         */
        public boolean isTotal(String column, BooleanSupplier sumsRowsAbove) {
            if (!TOTAL.matcher(text(column)).matches()) {
                return false;
            }
            boolean total = sumsRowsAbove.getAsBoolean();
            if (total) {
                leaveOutAsTotal();
            } else {
                file.warn(
                        "no total",
                        "%s: %s is not the sum of the rows above, and is taken for a %s"
                                .formatted(place(), Text.quote(text(column)), column));
            }
            return total;
        }

        void leaveOutAsTotal() {
            file.warn("total", place() + " holds totals, and is left out");
        }

        public BadInputException fault(String cause) {
            return file.fault(place() + ": " + cause);
        }
    }

    private final TextFile file;
    private final String text;
    private final Header header;
    private final Map<String, Integer> indexes = new HashMap<>();

    /** Throws {@link BadInputException} unless there is a header with the required columns. */
    public Table(TextFile file, String text, List<String> required, List<String> optional) {
        this.file = file;
        this.text = text;
        if (text.isBlank()) {
            throw file.fault("the file is empty");
        }
        Vocabulary known = new Vocabulary(
                Stream.concat(required.stream(), optional.stream()).toList());
        header = Header.find(text, new Vocabulary(required), known);
        String place = "row " + header.line();
        List<String> names =
                header.names().stream().filter(name -> !name.isEmpty()).toList();
        known.resolve(names, "column", file, place)
                .forEach((written, column) -> indexes.put(column, header.names().indexOf(written)));
        for (String column : required) {
            if (!indexes.containsKey(column)) {
                throw file.fault("%s: the column '%s' is missing; the header needs %s"
                        .formatted(place, column, String.join(", ", required)));
            }
        }
        if (header.above(text).anyMatch(cells -> looksLikeData(cells, required))) {
            file.warn("above", place + " is the header, so the rows above it are ignored");
        }
    }

    public static Table read(TextFile file, List<String> required, List<String> optional) {
        return new Table(file, file.text(), required, optional);
    }

    /** Whether one of the first lines names all of these, for telling one format from another. */
    public static boolean hasColumns(String text, List<String> columns) {
        Vocabulary wanted = new Vocabulary(columns);
        return Header.find(text, wanted, wanted).matches(wanted) == columns.size();
    }
    /** Parses the rows anew, and keeps none. Throws {@link BadInputException} if there is none. */
    public void forEachRow(Consumer<Row> action) {
        if (!forEachRowIfAny(action)) {
            throw file.fault("row " + header.line() + ": there are no rows below the header");
        }
    }

    /** Like {@link #forEachRow}, but returns whether there was any row, and does not throw if there was none. */
    public boolean forEachRowIfAny(Consumer<Row> action) {
        long number = header.line() + 1L;
        long rows = 0;
        RecordReader reader = new RecordReader(text, header.end(text));
        try (CSVParser parser = CSVParser.parse(reader, Header.format(header.separator()))) {
            for (CSVRecord record : parser) {
                Row row = new Row(number, rows + 1, Header.cells(record));
                if (isData(row.cells)) {
                    check(row, rows == 0);
                    action.accept(row);
                    rows++;
                }
                number = header.line() + parser.getCurrentLineNumber() + 1;
                reader.startRecord();
            }
        } catch (IOException | UncheckedIOException e) {
            throw file.fault("row " + number + ": "
                    + (reader.isOverLimit()
                            ? RecordReader.TOO_LONG + ", or a quote is not closed"
                            : "a quote is not closed, or has text after it"));
        }
        return rows > 0;
    }

    private boolean looksLikeData(List<String> cells, List<String> required) {
        return cells.size() == header.names().size()
                && required.stream()
                        .noneMatch(column -> new Row(0, 0, cells).text(column).isEmpty())
                && cells.stream().anyMatch(cell -> !cell.isEmpty() && Character.isDigit(cell.charAt(0)));
    }

    private boolean isData(List<String> cells) {
        boolean comment = cells.size() == 1 && cells.get(0).startsWith("# ");
        return !comment
                && !cells.equals(header.names())
                && !cells.stream().allMatch(cell -> RULE.matcher(cell).matches());
    }

    private void check(Row row, boolean first) {
        for (int index = 0; index < row.cells.size(); index++) {
            if (row.cells.get(index).isEmpty()) {
                continue;
            }
            if (index >= header.names().size()) {
                throw row.fault("more values than the header has columns; quote a value that holds the separator");
            }
            if (header.names().get(index).isEmpty()) {
                file.warn("unnamed", "%s: column %d has no name, and is ignored".formatted(row.place(), index + 1));
            }
        }
        if (row.cells.get(0).startsWith("#")) {
            file.warn("#", row.place() + " starts with #, but is read like any other");
        }
        if (first && isUnits(row.cells)) {
            throw row.fault("a row of units is not applied to the values below it; remove it,"
                    + " and write a time with its unit, as in 90s");
        }
    }

    private static boolean isUnits(List<String> cells) {
        List<String> filled =
                cells.stream().filter(cell -> !RULE.matcher(cell).matches()).toList();
        return filled.size() < cells.size()
                && filled.stream().allMatch(cell -> UNIT.matcher(cell).matches());
    }
}
