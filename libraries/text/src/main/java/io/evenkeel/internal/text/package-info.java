/** Text as people type it, and as they should see it. */
@NullMarked
package io.evenkeel.internal.text;

import org.jspecify.annotations.NullMarked;
