/** Files as people save them. */
@NullMarked
package io.evenkeel.internal.cli.files;

import org.jspecify.annotations.NullMarked;
