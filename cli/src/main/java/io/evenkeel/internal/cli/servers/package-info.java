/** The subcommands that run until they are stopped. */
@NullMarked
package io.evenkeel.internal.cli.servers;

import org.jspecify.annotations.NullMarked;
