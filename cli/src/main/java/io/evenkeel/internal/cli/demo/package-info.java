/** The main job, with nothing to set up. */
@NullMarked
package io.evenkeel.internal.cli.demo;

import org.jspecify.annotations.NullMarked;
