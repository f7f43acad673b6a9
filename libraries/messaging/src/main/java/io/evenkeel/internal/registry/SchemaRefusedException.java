package io.evenkeel.internal.registry;

/** The registry will not take a schema, and asking again will not change that. */
public final class SchemaRefusedException extends RuntimeException {
    public SchemaRefusedException(String reason) {
        super(reason);
    }
}
