/** The {@code evenkeel} command: its entry point, and what all subcommands share. */
@NullMarked
package io.evenkeel.internal.cli;

import org.jspecify.annotations.NullMarked;
