using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Core;

/// <summary>
/// Copies to and from the current thread's address space. A bad pointer gives BadAddress, never a crash.
/// </summary>
public static class UserMemory
{
    /// <summary>Fills a span from the program's memory.</summary>
    public static Result Read(Va source, Span<byte> destination) =>
        ReadSome(source, destination) == destination.Length ? Result.Ok : KernelError.BadAddress;

    /// <summary>Stores bytes in the program's memory.</summary>
    public static Result Write(Va destination, ReadOnlySpan<byte> source) =>
        WriteSome(destination, source) == source.Length ? Result.Ok : KernelError.BadAddress;

    /// <summary>Returns how many bytes came before the first bad address.</summary>
    internal static int ReadSome(Va source, Span<byte> destination) =>
        source.IsUserRange((ulong)destination.Length) ? Machine.Mmu.CopyFromUser(source, destination) : 0;

    /// <summary>Returns how many bytes came before the first bad address.</summary>
    internal static int WriteSome(Va destination, ReadOnlySpan<byte> source) =>
        destination.IsUserRange((ulong)source.Length) ? Machine.Mmu.CopyToUser(destination, source) : 0;

    /// <summary>Reads a value from the program's memory.</summary>
    public static Result<T> Read<T>(Va source) where T : unmanaged
    {
        T value = default;
        return Read(source, MemoryMarshal.AsBytes(new Span<T>(ref value))).IsOk ? value : KernelError.BadAddress;
    }

    /// <summary>Stores a value in the program's memory.</summary>
    public static Result WriteValue<T>(Va destination, in T value) where T : unmanaged =>
        Write(destination, MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)));

    /// <summary>Reads a C string and returns its length. NameTooLong if it does not fit with its NUL.</summary>
    public static Result<int> ReadString(Va source, Span<byte> destination)
    {
        // Most strings are short, and what follows one may be unmapped, so read a little at a time.
        const int Step = 64;
        for (int done = 0; done < destination.Length;)
        {
            Va next = source + (ulong)done;
            Span<byte> part =
                destination.Slice(done, Math.Min(Step - (next.PageOffset % Step), destination.Length - done));
            if (!Read(next, part).IsOk)
                return KernelError.BadAddress;
            int end = part.IndexOf((byte)0);
            if (end >= 0)
                return done + end;
            done += part.Length;
        }

        return KernelError.NameTooLong;
    }

    /// <summary>Stores the value if the word holds the expected one, atomically, and returns what it held.</summary>
    internal static Result<uint> CompareExchange(Va address, uint value, uint expected) =>
        address.IsUserRange(sizeof(uint)) && Machine.Mmu.CompareExchangeUser(address, value, expected, out uint old)
            ? old
            : KernelError.BadAddress;

    /// <summary>
    /// For a scope, copies stop at a page that is not resident. For holders of a lock that a fault may take.
    /// </summary>
    internal static ResidentOnlyScope ResidentOnly() => new(ThreadBase.Current);
}
