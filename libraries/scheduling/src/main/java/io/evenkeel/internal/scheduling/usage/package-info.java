/** The accounts of what each queue has used. */
@NullMarked
package io.evenkeel.internal.scheduling.usage;

import org.jspecify.annotations.NullMarked;
