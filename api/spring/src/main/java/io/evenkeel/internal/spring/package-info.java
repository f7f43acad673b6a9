/** The auto-configuration, its properties, and the embedded worker and gateway. */
@NullMarked
package io.evenkeel.internal.spring;

import org.jspecify.annotations.NullMarked;
