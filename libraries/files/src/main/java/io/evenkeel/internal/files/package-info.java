/** Readers of users' files. What they cannot use, they refuse with the place and the cause. */
@NullMarked
package io.evenkeel.internal.files;

import org.jspecify.annotations.NullMarked;
