package io.evenkeel.internal.jobs;

/** One field of a job cannot be used. The message names the field and the cause. */
public final class InvalidJobException extends IllegalArgumentException {
    private final String field;

    public InvalidJobException(String field, String message) {
        super(message);
        this.field = field;
    }

    static InvalidJobException of(String field, String cause) {
        return new InvalidJobException(field, "field '" + field + "' " + cause);
    }

    public String field() {
        return field;
    }
}
