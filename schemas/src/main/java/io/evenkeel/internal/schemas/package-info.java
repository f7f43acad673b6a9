/** The records that only Evenkeel reads, and the encoding of all records. */
@NullMarked
package io.evenkeel.internal.schemas;

import org.jspecify.annotations.NullMarked;
