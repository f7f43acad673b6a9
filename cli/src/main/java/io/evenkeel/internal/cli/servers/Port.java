package io.evenkeel.internal.cli.servers;

import io.evenkeel.internal.text.Text;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads a port to listen on. */
final class Port implements ITypeConverter<Integer> {
    @Override
    public Integer convert(String text) {
        if (!text.matches("\\d{1,5}") || Integer.parseInt(text) > 65_535) {
            throw new TypeConversionException(Text.quote(text) + " is not a port from 0 to 65535");
        }
        return Integer.valueOf(text);
    }
}
