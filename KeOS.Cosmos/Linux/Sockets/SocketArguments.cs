using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Linux;

/// <summary>Turns a call's arguments into sockets and addresses, and back.</summary>
internal static class SocketArguments
{
    public static Result<SocketFile> AsSocket(this LightFile held) => held.File switch
    {
        SocketFile socket => socket,
        null => KernelError.BadFd,
        _ => KernelError.NotSocket,
    };

    /// <summary>Copies an address into room for the longest, and narrows the span to it.</summary>
    public static Result ReadAddress(Va source, int length, scoped ref Span<byte> address)
    {
        if ((uint)length > (uint)address.Length)
            return KernelError.InvalidArgument;
        address = address[..length];
        return UserMemory.Read(source, address);
    }

    /// <summary>Stores as much of an address as the program has room for, and tells it the whole length.</summary>
    public static Result WriteAddress(ReadOnlySpan<byte> address, Va destination, Va lengthVariable)
    {
        if (UserMemory.Read<int>(lengthVariable).Fails(out int room, out KernelError error))
            return error;
        if (room < 0)
            return KernelError.InvalidArgument;
        return UserMemory.Write(destination, address[..Math.Min(room, address.Length)]).Fails(out error)
            ? error
            : UserMemory.WriteValue(lengthVariable, address.Length);
    }

    /// <summary>A call that had a timeout is not restarted after a signal, since it would wait too long.</summary>
    public static SyscallResult Conclude(this Syscall call, SyscallResult result, long timeout) =>
        result.Error == KernelError.Interrupted && timeout != 0 ? call.Interrupted(RestartRule.Never) : result;
}
