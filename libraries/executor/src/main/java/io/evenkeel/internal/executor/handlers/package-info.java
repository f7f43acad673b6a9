/** The built-in types of job. */
@NullMarked
package io.evenkeel.internal.executor.handlers;

import org.jspecify.annotations.NullMarked;
