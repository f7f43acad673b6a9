/** Evenkeel beside what a user would pick instead, on one broker in one run. */
@NullMarked
package io.evenkeel.internal.benchmarks;

import org.jspecify.annotations.NullMarked;
