using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Core;

/// <summary>Stops the machine when the kernel cannot safely go on.</summary>
public static class Panic
{
    /// <summary>Stops every CPU and prints the message with a stack trace.</summary>
    [DoesNotReturn]
    public static void Now(string message) => Machine.Processor.Panic(message);

    /// <summary>The same, with a message that may be formatted where allocation is otherwise forbidden.</summary>
    [DoesNotReturn]
    [MethodImpl(MethodImplOptions.NoInlining)]
    internal static void Now(ref PanicMessage message) => Machine.Processor.Panic(message.ToString());
}
