/** The commands that measure Evenkeel without running it: the paper's evaluation, and replays. */
@NullMarked
package io.evenkeel.internal.cli.experiments;

import org.jspecify.annotations.NullMarked;
