/** The commands that talk to a gateway. */
@NullMarked
package io.evenkeel.internal.cli.clients;

import org.jspecify.annotations.NullMarked;
