using System.Diagnostics.CodeAnalysis;

namespace KeOS.Cosmos.Core;

/// <summary>Kernel code broke a rule. It ends the process or test that was running, and the system lives on.</summary>
public sealed class KernelBugException(string message) : Exception(message)
{
    // Throwing from here keeps the callers small enough to inline.
    [DoesNotReturn]
    internal static void Throw(string message) => throw new KernelBugException(message);

    [DoesNotReturn]
    internal static void ThrowUnexpected(KernelError error) =>
        throw new KernelBugException($"An operation that must succeed failed with {error}.");
}
