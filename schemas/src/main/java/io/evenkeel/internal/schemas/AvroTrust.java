package io.evenkeel.internal.schemas;

import org.apache.avro.util.ClassSecurityValidator;

/** Avro instantiates only classes that it has been told to trust. This adds Evenkeel's, and keeps what was there. */
public final class AvroTrust {
    static {
        ClassSecurityValidator.setGlobal(ClassSecurityValidator.composite(
                ClassSecurityValidator.getGlobal(),
                type -> type.getPackageName().equals("io.evenkeel.schemas")
                        || type.getPackageName().equals(AvroTrust.class.getPackageName())));
    }

    private AvroTrust() {}

    /** Takes effect once, however often it is called. */
    public static void grant() {
        // Loading the class has done the work.
    }
}
