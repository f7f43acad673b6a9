package io.evenkeel.internal.scheduling.timetable;

import static java.util.stream.Collectors.joining;

import com.cronutils.model.field.CronFieldName;
import com.cronutils.model.field.constraint.FieldConstraintsBuilder;
import com.cronutils.model.field.expression.Between;
import com.cronutils.model.field.expression.Every;
import com.cronutils.model.field.expression.FieldExpression;
import com.cronutils.model.field.expression.On;
import com.cronutils.model.field.value.FieldValue;
import com.cronutils.parser.FieldParser;
import io.evenkeel.internal.text.Text;
import java.time.DayOfWeek;
import java.time.Month;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The five fields of a crontab line, in their order. Each turns its text into the values that it allows. */
enum CronField {
    MINUTE("minute", CronFieldName.MINUTE, 0, 59),
    HOUR("hour", CronFieldName.HOUR, 0, 23),
    DAY_OF_MONTH("day of the month", CronFieldName.DAY_OF_MONTH, 1, 31),
    MONTH("month", CronFieldName.MONTH, 1, 12),
    /** Sunday is 0. It may also be written as 7, which is what the parser makes of its name. */
    DAY_OF_WEEK("day of the week", CronFieldName.DAY_OF_WEEK, 0, 6);

    private static final int SUNDAY = 7;

    /**
     * The syntax of one item, which is checked first because the library's parser ignores the end of {@code 1-5/2/3}
     * and accepts Quartz's {@code L} and {@code W}.
     */
    private static final Pattern ITEM = Pattern.compile("(\\*|(\\d+|[A-Z]{3})(-(\\d+|[A-Z]{3}))?)(/\\d+)?");

    private static final Pattern FULL_NAME = Pattern.compile(Stream.<Enum<?>[]>of(DayOfWeek.values(), Month.values())
            .flatMap(Arrays::stream)
            .map(Enum::name)
            .collect(joining("|")));

    private final String label;
    private final CronFieldName field;
    private final int first;
    private final int last;

    CronField(String label, CronFieldName field, int first, int last) {
        this.label = label;
        this.field = field;
        this.first = first;
        this.last = last;
    }

    /** Throws {@link IllegalArgumentException} with the field's name and the cause. */
    BitSet parse(String text) {
        BitSet values = new BitSet();
        for (String item : text.split(",", -1)) {
            FieldExpression expression = parseItem(item);
            if (expression instanceof Every every) {
                int step = every.getPeriod().getValue();
                if (step < 1 || step > last - first + 1) {
                    throw fault(item, "has a step that is not from 1 to " + (last - first + 1));
                }
                add(values, item, every.getExpression(), step, true);
            } else {
                add(values, item, expression, 1, false);
            }
        }
        return values;
    }

    private FieldExpression parseItem(String item) {
        String plain = FULL_NAME
                .matcher(item.toUpperCase(Locale.ROOT))
                .replaceAll(name -> name.group().substring(0, 3));
        if (!ITEM.matcher(plain).matches()) {
            throw unreadable(item);
        }
        try {
            return new FieldParser(
                            FieldConstraintsBuilder.instance().forField(field).createConstraintsInstance())
                    .parse(plain);
        } catch (IllegalArgumentException e) {
            throw unreadable(item);
        }
    }

    /** A single value with a step, as in {@code 5/15}, stands for the range from there on. */
    private void add(BitSet values, String item, FieldExpression range, int step, boolean stepped) {
        int from = first;
        int to = last;
        if (range instanceof Between between) {
            from = valueOf(item, between.getFrom());
            to = valueOf(item, between.getTo());
            if (this == DAY_OF_WEEK && from > to) {
                from = from == SUNDAY ? 0 : from;
                to = to == 0 && from > 0 ? SUNDAY : to;
            }
        } else if (range instanceof On on) {
            from = canonical(valueOf(item, on.getTime()));
            to = stepped ? last : from;
        }
        if (from > to) {
            throw fault(item, "runs backwards; write it as two ranges with a comma between them");
        }
        for (int value = from; value <= to; value += step) {
            values.set(canonical(value));
        }
    }

    private int valueOf(String item, FieldValue<?> value) {
        if (value.getValue() instanceof Integer number && number >= first && number <= highest()) {
            return number;
        }
        throw fault(item, "is not from %d to %d".formatted(first, highest()));
    }

    private int highest() {
        return this == DAY_OF_WEEK ? SUNDAY : last;
    }

    private int canonical(int value) {
        return this == DAY_OF_WEEK ? value % SUNDAY : value;
    }

    private IllegalArgumentException unreadable(String item) {
        String names = this == MONTH ? " a name such as jan," : this == DAY_OF_WEEK ? " a name such as mon," : "";
        return fault(
                item,
                "is not a number from %d to %d,%s a range such as 1-5, *, or a step such as */2"
                        .formatted(first, highest(), names));
    }

    private IllegalArgumentException fault(String item, String cause) {
        return new IllegalArgumentException("the %s %s %s".formatted(label, Text.quote(item), cause));
    }
}
