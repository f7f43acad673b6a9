package io.evenkeel.internal.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/** Bearer tokens. No message here repeats one. */
public final class Tokens {
    private Tokens() {}

    /** Returns the token, or throws {@link IllegalArgumentException} if it could not go in a header. */
    public static String require(String token) {
        if (!token.matches("[\\x21-\\x7E]{1,8192}")) {
            throw new IllegalArgumentException("a token must be 1 to 8192 printable ASCII characters, without spaces");
        }
        return token;
    }

    /** The digest by which a users file knows the token, in lower-case hexadecimal. */
    public static String sha256(String token) {
        try {
            return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(token.getBytes(UTF_8)));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every JVM has SHA-256", e);
        }
    }
}
