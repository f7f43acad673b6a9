package io.evenkeel.internal.text;

import java.io.PrintWriter;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** A table for a terminal. Cells are users' text, and are made printable. */
public final class Columns {
    private final List<List<String>> rows = new ArrayList<>();

    public Columns(String... headings) {
        add((Object[]) headings);
    }

    public void add(Object... cells) {
        rows.add(Arrays.stream(cells)
                .map(cell -> Text.printable(String.valueOf(cell)))
                .toList());
    }

    /** Columns of numbers are aligned to the right. */
    public void print(PrintWriter out) {
        List<String> formats =
                IntStream.range(0, rows.get(0).size()).mapToObj(this::format).toList();
        String line = String.join("  ", formats);
        rows.forEach(row -> out.println(line.formatted(row.toArray()).stripTrailing()));
    }

    public static String percent(double share) {
        return String.format(Locale.ROOT, "%.1f%%", 100 * share);
    }

    public static String decimal(double value, int places) {
        return BigDecimal.valueOf(value).setScale(places, RoundingMode.HALF_UP).toPlainString();
    }

    private String format(int column) {
        int width = rows.stream().mapToInt(row -> row.get(column).length()).reduce(1, Math::max);
        boolean numeric = column > 0
                && rows.stream().skip(1).allMatch(row -> row.get(column).matches("[\\d.%-]*"));
        return "%" + (numeric ? "" : "-") + width + "s";
    }
}
