/** One step for a table of nodes. */
@NullMarked
package io.evenkeel.internal.cli.plan;

import org.jspecify.annotations.NullMarked;
