/** The {@code demo} command, which compares Evenkeel with a plain consumer group and needs no setup. */
@NullMarked
package io.evenkeel.internal.cli.demo;

import org.jspecify.annotations.NullMarked;
