package io.evenkeel.internal.encoding;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.IndexedRecord;
import org.jspecify.annotations.Nullable;

/**
 * A field, at any depth of a record, that an older schema lacks or whose enumeration has gained symbols since.
 *
 * @param name the names of the fields that lead to it, with a star for the elements of an array: {@code feeds.*.paused}
 * @param path the positions of those fields, with {@link #EACH} for each star
 * @param isOld whether the older schema loses nothing of a value: it is the field's default, or has only old symbols
 * @param fitsAHeader whether the JSON header can carry the field: it has no bytes or records, and is not within a map
 */
record Addition(String name, List<Integer> path, Schema type, Predicate<@Nullable Object> isOld, boolean fitsAHeader) {
    private static final int EACH = -1;

    /** A value's place in a record. */
    private record Place(String name, List<Integer> path, boolean isInAMap) {
        Place within(String part, int step, boolean isMap) {
            return new Place(
                    name.isEmpty() ? part : name + "." + part,
                    Stream.concat(path.stream(), Stream.of(step)).toList(),
                    isInAMap || isMap);
        }

        Addition holding(Schema type, Predicate<@Nullable Object> isOld) {
            boolean isBulky = List.of(Schema.Type.RECORD, Schema.Type.BYTES, Schema.Type.FIXED)
                    .contains(innermost(type).getType());
            return new Addition(name, path, type, isOld, !isInAMap && !isBulky);
        }
    }

    /** An element of an array, which may itself be within an element of another. */
    private record Element(int index, @Nullable Element outer) {
        /** Puts the indices in place of the name's stars. */
        String fillIn(String name) {
            String named = outer == null ? name : outer.fillIn(name);
            int star = named.indexOf('*');
            return named.substring(0, star) + index + named.substring(star + 1);
        }
    }

    /**
     * Lists the additions of the current schema over the older one. {@code model} is the Avro data model of the current
     * schema's records.
     */
    static List<Addition> between(Schema older, Schema current, GenericData model) {
        List<Addition> found = new ArrayList<>();
        compare(older, current, new Place("", List.of(), false), model, found);
        return found;
    }

    /** The type of an optional field when it has a value. */
    static Schema present(Schema type) {
        return type.isUnion() ? type.getTypes().get(type.getTypes().get(0).isNullable() ? 1 : 0) : type;
    }

    /** Reports each value that the older schema cannot hold, under its name with indices in place of the stars. */
    void findIn(IndexedRecord record, BiConsumer<String, @Nullable Object> found) {
        find(record, 0, null, found);
    }

    /** Sets the value at these indices, one for each star. It does nothing if the record has no such place. */
    void putIn(IndexedRecord record, List<Integer> indices, @Nullable Object value) {
        Iterator<Integer> remaining = indices.iterator();
        Object owner = record;
        for (int depth = 0; owner != null && depth < path.size() - 1; depth++) {
            if (owner instanceof List<?> elements) {
                int index = remaining.next();
                owner = index < elements.size() ? elements.get(index) : null;
            } else {
                owner = ((IndexedRecord) owner).get(path.get(depth));
            }
        }
        if (owner != null) {
            ((IndexedRecord) owner).put(path.get(path.size() - 1), value);
        }
    }

    /**
     * Follows the path from depth {@code from}, and reports the values that the older schema cannot hold. This runs for
     * every addition of every record that is written, and seldom finds a value, so it builds a name only when it does.
     */
    private void find(
            @Nullable Object start, int from, @Nullable Element within, BiConsumer<String, @Nullable Object> found) {
        Object value = start;
        for (int depth = from; depth < path.size(); depth++) {
            if (value == null) {
                return;
            }
            int step = path.get(depth);
            if (step == EACH) {
                int index = 0;
                for (Object element : elements(value)) {
                    find(element, depth + 1, new Element(index++, within), found);
                }
                return;
            }
            value = ((IndexedRecord) value).get(step);
        }
        if (!isOld.test(value)) {
            found.accept(within == null ? name : within.fillIn(name), value);
        }
    }

    private static void compare(Schema older, Schema current, Place place, GenericData model, List<Addition> found) {
        Schema before = present(older);
        Schema now = present(current);
        Schema content = innermost(now);
        if (content.getType() == Schema.Type.ENUM) {
            Schema known = innermost(before);
            if (!known.getEnumSymbols().containsAll(content.getEnumSymbols())) {
                found.add(place.holding(current, value -> hasOnlySymbolsOf(known, value)));
            }
        } else if (now.getType() == Schema.Type.RECORD) {
            for (Schema.Field field : now.getFields()) {
                Place inner = place.within(field.name(), field.pos(), false);
                Schema.Field same = before.getField(field.name());
                if (same == null) {
                    found.add(inner.holding(field.schema(), isDefault(field, model)));
                } else {
                    compare(same.schema(), field.schema(), inner, model, found);
                }
            }
        } else if (content.getType() == Schema.Type.RECORD) {
            boolean isMap = now.getType() == Schema.Type.MAP;
            compare(elementType(before), elementType(now), place.within("*", EACH, isMap), model, found);
        }
    }

    private static Predicate<@Nullable Object> isDefault(Schema.Field field, GenericData model) {
        Object given = model.getDefaultValue(field);
        if (given == null) {
            return Objects::isNull;
        }
        if (given instanceof Collection<?> elements) {
            // Avro's own arrays do not equal every list with the same elements.
            return elements.isEmpty()
                    ? value -> value instanceof Collection<?> other && other.isEmpty()
                    : new ArrayList<>(elements)::equals;
        }
        return given::equals;
    }

    private static boolean hasOnlySymbolsOf(Schema known, @Nullable Object value) {
        if (value instanceof Collection || value instanceof Map) {
            return elements(value).stream().allMatch(element -> hasOnlySymbolsOf(known, element));
        }
        return value == null || known.hasEnumSymbol(value.toString());
    }

    private static Collection<?> elements(Object arrayOrMap) {
        return arrayOrMap instanceof Map<?, ?> map ? map.values() : (Collection<?>) arrayOrMap;
    }

    /** What is left when arrays, maps and optional values are unwrapped. */
    private static Schema innermost(Schema type) {
        Schema present = present(type);
        boolean isContainer = present.getType() == Schema.Type.ARRAY || present.getType() == Schema.Type.MAP;
        return isContainer ? innermost(elementType(present)) : present;
    }

    private static Schema elementType(Schema arrayOrMap) {
        return arrayOrMap.getType() == Schema.Type.MAP ? arrayOrMap.getValueType() : arrayOrMap.getElementType();
    }
}
