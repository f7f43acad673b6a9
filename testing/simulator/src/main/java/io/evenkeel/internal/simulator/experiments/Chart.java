package io.evenkeel.internal.simulator.experiments;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toCollection;

import io.evenkeel.internal.files.BadInputException;
import io.evenkeel.internal.text.Text;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableSet;
import java.util.SortedMap;
import java.util.TreeSet;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;

/** Small SVG charts. Every label is escaped. */
public final class Chart {
    private static final int WIDTH = 720;
    private static final int HEIGHT = 360;
    private static final int LEFT = 70;
    private static final int TOP = 64;
    private static final int BOTTOM = HEIGHT - 50;
    private static final int RIGHT = WIDTH - 30;
    private static final List<String> COLOURS = List.of("#2b6cb0", "#c05621", "#2f855a", "#6b46c1", "#4a5568");

    /** A line through points, by x. Lines of one name share a colour and an entry in the legend. */
    public record Series(String name, SortedMap<Integer, Double> points) {}

    private final StringBuilder svg = new StringBuilder();

    private Chart(String title) {
        add(
                "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d'"
                        + " font-family='sans-serif' font-size='12'>",
                WIDTH, HEIGHT);
        add("<rect width='%d' height='%d' fill='white'/>", WIDTH, HEIGHT);
        add("<text x='20' y='26' font-size='15' font-weight='bold'>%s</text>", escape(title));
    }

    public static Chart lines(String title, String xName, boolean logarithmic, List<Series> lines) {
        Chart chart = new Chart(title);
        NavigableSet<Integer> xs =
                lines.stream().flatMap(line -> line.points().keySet().stream()).collect(toCollection(TreeSet::new));
        IntToDoubleFunction scale = value -> logarithmic ? Math.log(value) : value;
        double span = Math.max(1e-9, scale.applyAsDouble(xs.last()) - scale.applyAsDouble(xs.first()));
        IntToDoubleFunction x =
                value -> LEFT + (RIGHT - LEFT) * (scale.applyAsDouble(value) - scale.applyAsDouble(xs.first())) / span;
        double highest =
                lines.stream().flatMap(line -> line.points().values().stream()).reduce(1e-9, Math::max);
        double tick = tick(highest);
        double top = Math.ceil(highest / tick) * tick;
        DoubleUnaryOperator y = value -> BOTTOM - (BOTTOM - TOP) * value / top;
        for (int i = 0; i * tick <= top * 1.001; i++) {
            chart.add("<path d='M%d %.1fH%d' stroke='#ddd'/>", LEFT, y.applyAsDouble(i * tick), RIGHT);
            chart.text(LEFT - 8, y.applyAsDouble(i * tick) + 4, "end", number(i * tick));
        }
        List<Integer> labelled = List.copyOf(xs);
        for (int i = 0; i < labelled.size(); i += 1 + labelled.size() / 16) {
            chart.text(
                    x.applyAsDouble(labelled.get(i)),
                    BOTTOM + 18,
                    "middle",
                    labelled.get(i).toString());
        }
        chart.text((LEFT + RIGHT) / 2.0, HEIGHT - 12, "middle", xName);
        List<String> names = lines.stream().map(Series::name).distinct().toList();
        int left = LEFT;
        for (int i = 0; i < names.size(); i++) {
            chart.add("<text x='%d' y='48' fill='%s'>%s</text>", left, colour(i), escape(names.get(i)));
            left += names.size() <= 4 ? 160 : 7 * names.get(i).length() + 8;
        }
        String style = lines.size() > names.size() ? "stroke-opacity='0.25'" : "stroke-width='2'";
        for (Series line : lines) {
            String points = line.points().entrySet().stream()
                    .map(point -> String.format(
                            Locale.ROOT,
                            "%.0f,%.0f",
                            x.applyAsDouble(point.getKey()),
                            y.applyAsDouble(point.getValue())))
                    .collect(joining(" "));
            chart.add(
                    "<polyline points='%s' fill='none' stroke='%s' %s/>",
                    points, colour(names.indexOf(line.name())), style);
        }
        return chart;
    }

    static Chart bars(String title, Map<String, Double> values) {
        Chart chart = new Chart(title);
        double highest = values.values().stream().reduce(1e-9, Math::max);
        double pitch = (HEIGHT - TOP) / (double) Math.max(6, values.size());
        double y = TOP - 10;
        for (Map.Entry<String, Double> bar : values.entrySet()) {
            double length = (RIGHT - 200) * bar.getValue() / highest;
            chart.text(120, y + 20, "end", bar.getKey());
            chart.add("<rect x='130' y='%.1f' width='%.1f' height='30' fill='%s'/>", y, length, colour(0));
            chart.text(136 + length, y + 20, "start", number(bar.getValue()));
            y += pitch;
        }
        return chart;
    }

    public void write(Path file) {
        try {
            Files.createDirectories(requireNonNull(file.toAbsolutePath().getParent()));
            Files.writeString(file, svg + "</svg>\n");
        } catch (IOException e) {
            throw new BadInputException(file + ": cannot be written: " + e.getMessage());
        }
    }

    private void text(double x, double y, String anchor, String text) {
        add("<text x='%.1f' y='%.1f' text-anchor='%s'>%s</text>", x, y, anchor, escape(text));
    }

    @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a dependency for this one method.
    private void add(String format, Object... values) {
        svg.append(String.format(Locale.ROOT, format, values)).append('\n');
    }

    /** The least of 1, 2 or 5 times a power of ten that gives at most 6 grid lines. */
    private static double tick(double highest) {
        double power = Math.pow(10, Math.floor(Math.log10(highest / 6)));
        return DoubleStream.of(1, 2, 5, 10)
                .map(factor -> factor * power)
                .filter(tick -> highest / tick <= 6)
                .findFirst()
                .orElse(10 * power);
    }

    private static String colour(int index) {
        return COLOURS.get(index % COLOURS.size());
    }

    private static String number(double value) {
        return new BigDecimal(value, new MathContext(3)).stripTrailingZeros().toPlainString();
    }

    private static String escape(String text) {
        return Text.printable(text).replace("&", "&amp;").replace("<", "&lt;");
    }
}
