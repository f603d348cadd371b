using System.Diagnostics.CodeAnalysis;
using KeOS.Cosmos.Files;
using Expression = System.Runtime.CompilerServices.CallerArgumentExpressionAttribute;
using File = System.Runtime.CompilerServices.CallerFilePathAttribute;
using Line = System.Runtime.CompilerServices.CallerLineNumberAttribute;

namespace KeOS.Cosmos.Testing;

/// <summary>Checks for kernel tests. One that fails throws, with the file, the line and the values.</summary>
public static class Assert
{
    /// <summary>Fails the test.</summary>
    [DoesNotReturn]
    public static void Fail(string message, [File] string file = "", [Line] int line = 0) =>
        throw new AssertionException(message, file, line);

    /// <summary>Checks that a condition holds. The text that a failure shows may be replaced.</summary>
    public static void True(
        [DoesNotReturnIf(false)] bool condition,
        [Expression(nameof(condition))] string text = "", [File] string file = "", [Line] int line = 0)
    {
        if (!condition)
            Fail($"{text}: expected true, got false", file, line);
    }

    /// <summary>Checks that a condition does not hold.</summary>
    public static void False(
        [DoesNotReturnIf(true)] bool condition,
        [Expression(nameof(condition))] string text = "", [File] string file = "", [Line] int line = 0)
    {
        if (condition)
            Fail($"{text}: expected false, got true", file, line);
    }

    /// <summary>
    /// Checks that two values are equal. For the contents of arrays, see <see cref="SequenceEqual"/>.
    /// </summary>
    public static void Equal<T>(
        T expected, T actual,
        [Expression(nameof(actual))] string text = "", [File] string file = "", [Line] int line = 0)
    {
        if (!EqualityComparer<T>.Default.Equals(expected, actual))
            Fail($"{text}: expected {Show(expected)}, got {Show(actual)}", file, line);
    }

    /// <summary>Checks that two values differ.</summary>
    public static void NotEqual<T>(
        T unexpected, T actual,
        [Expression(nameof(actual))] string text = "", [File] string file = "", [Line] int line = 0)
    {
        if (EqualityComparer<T>.Default.Equals(unexpected, actual))
            Fail($"{text}: expected anything but {Show(actual)}", file, line);
    }

    /// <summary>Checks that two spans have the same items, and names the first that differs.</summary>
    public static void SequenceEqual<T>(
        ReadOnlySpan<T> expected, ReadOnlySpan<T> actual,
        [Expression(nameof(actual))] string text = "", [File] string file = "", [Line] int line = 0)
    {
        int same = expected.CommonPrefixLength(actual);
        if (same < expected.Length && same < actual.Length)
            Fail($"{text}: expected {Show(expected[same])} at index {same}, got {Show(actual[same])}", file, line);
        if (expected.Length != actual.Length)
            Fail($"{text}: expected {expected.Length} items, got {actual.Length}", file, line);
    }

    /// <summary>Checks that a value lies between two bounds, both included.</summary>
    public static void InRange<T>(
        T actual, T low, T high,
        [Expression(nameof(actual))] string text = "", [File] string file = "", [Line] int line = 0)
        where T : IComparable<T>
    {
        if (actual.CompareTo(low) < 0 || actual.CompareTo(high) > 0)
            Fail($"{text}: expected {Show(low)} to {Show(high)}, got {Show(actual)}", file, line);
    }

    /// <summary>Checks that a text contains another.</summary>
    public static void Contains(
        string part, string? actual,
        [Expression(nameof(actual))] string text = "", [File] string file = "", [Line] int line = 0)
    {
        if (actual?.Contains(part, StringComparison.Ordinal) != true)
            Fail($"{text}: expected {Show(part)} in {Show(actual)}", file, line);
    }

    /// <summary>Checks that there is no value.</summary>
    public static void Null(
        object? actual, [Expression(nameof(actual))] string text = "", [File] string file = "", [Line] int line = 0)
    {
        if (actual is not null)
            Fail($"{text}: expected null, got {Show(actual)}", file, line);
    }

    /// <summary>Checks that there is a value.</summary>
    public static void NotNull(
        [NotNull] object? actual,
        [Expression(nameof(actual))] string text = "", [File] string file = "", [Line] int line = 0)
    {
        if (actual is null)
            Fail($"{text}: expected a value, got null", file, line);
    }

    /// <summary>Checks that an operation succeeded.</summary>
    public static void Ok(
        Result result, [Expression(nameof(result))] string text = "", [File] string file = "", [Line] int line = 0)
    {
        if (!result.IsOk)
            Fail($"{text}: expected success, got {result.Error}", file, line);
    }

    /// <summary>Checks that an operation succeeded, and gives its value.</summary>
    public static T Ok<T>(
        Result<T> result, [Expression(nameof(result))] string text = "", [File] string file = "", [Line] int line = 0)
    {
        Ok(new Result(result.Error), text, file, line);
        return result.Value;
    }

    /// <summary>Checks that an operation failed in one way.</summary>
    public static void Fails(
        KernelError expected, Result result,
        [Expression(nameof(result))] string text = "", [File] string file = "", [Line] int line = 0)
    {
        if (result.Error != expected)
            Fail($"{text}: expected {expected}, got {result}", file, line);
    }

    /// <summary>Checks that an operation failed in one way.</summary>
    public static void Fails<T>(
        KernelError expected, Result<T> result,
        [Expression(nameof(result))] string text = "", [File] string file = "", [Line] int line = 0) =>
        Fails(expected, new Result(result.Error), text, file, line);

    /// <summary>Checks that an action throws, and gives the exception.</summary>
    public static T Throws<T>(Action action, [File] string file = "", [Line] int line = 0) where T : Exception
    {
        try
        {
            action();
        }
        catch (T exception)
        {
            return exception;
        }

        throw new AssertionException($"expected {typeof(T).Name}, but nothing was thrown", file, line);
    }

    /// <summary>Checks that an action panics, and gives the message.</summary>
    public static string Panics(Action action, [File] string file = "", [Line] int line = 0) =>
        Throws<PanicException>(action, file, line).Message;

    /// <summary>Waits for another thread to make a condition true, and fails if it has not after a minute.</summary>
    public static void Eventually(
        Func<bool> condition,
        [Expression(nameof(condition))] string text = "", [File] string file = "", [Line] int line = 0)
    {
        Deadline deadline = Deadline.After(TimeSpan.FromMinutes(1));
        while (!condition())
        {
            if (deadline.HasPassed)
                Fail($"{text}: never became true", file, line);
            ThreadBase.SleepUntil(Deadline.AfterMilliseconds(1));
        }
    }

    private static string Show(object? value) => value switch
    {
        null => "null",
        string text => $"\"{text.Replace("\r", "\\r").Replace("\n", "\\n").Replace("\e", "\\e")}\"",
        ulong number => $"{number} (0x{number:x})",
        _ => $"{value}",
    };
}
