/** A whole pool in one process, for tests and for trying things out. */
@NullMarked
package io.evenkeel.embedded;

import org.jspecify.annotations.NullMarked;
