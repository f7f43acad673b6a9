/** Records as bytes, with or without a schema registry. */
@NullMarked
package io.evenkeel.internal.encoding;

import org.jspecify.annotations.NullMarked;
