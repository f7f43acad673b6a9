package io.evenkeel.messaging;

import java.io.IOException;
import java.io.StreamTokenizer;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.regex.Pattern;

/**
 * The form of {@code sasl.jaas.config}. Left to Kafka's client, a malformed login would be reported with the word at
 * which parsing stopped, and that is often a part of the password.
 */
final class LoginSyntax {
    /**
     * The form of a login: a module, its control flag, and its options. Each word or quoted text is written as
     * {@code w}, or as {@code f} if it is a flag such as {@code required}.
     */
    private static final Pattern FORM = Pattern.compile("[wf]f(?:[wf]=[wf])*+;");

    private static final Pattern FLAG = Pattern.compile("(?i)required|requisite|sufficient|optional");

    private LoginSyntax() {}

    static boolean isValid(String login) {
        StreamTokenizer tokens = new StreamTokenizer(new StringReader(login));
        tokens.slashSlashComments(true);
        tokens.slashStarComments(true);
        "-_$".chars().forEach(sign -> tokens.wordChars(sign, sign));
        StringBuilder form = new StringBuilder();
        try {
            while (tokens.nextToken() != StreamTokenizer.TT_EOF) {
                form.append(
                        tokens.sval == null
                                ? (char) tokens.ttype
                                : FLAG.matcher(tokens.sval).matches() ? 'f' : 'w');
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return FORM.matcher(form).matches();
    }
}
