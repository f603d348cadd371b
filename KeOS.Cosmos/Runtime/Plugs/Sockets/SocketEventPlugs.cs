using System.Runtime.InteropServices;
using KeOS.Cosmos.Core;
using KeOS.Cosmos.Files;
using static KeOS.Cosmos.Runtime.LibrarySockets;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// How the library waits for sockets: one of its threads sits on an epoll set, and completes the tasks.
/// </summary>
internal static unsafe class SocketEventPlugs
{
    private const int MostAtOnce = 64;

    [Flags]
    private enum LibraryEvents
    {
        Read = 0x1,
        Write = 0x2,
        ReadClose = 0x4,
        Error = 0x10,
    }

    [Plug("SystemNative_CreateSocketEventPort")]
    private static int CreatePort(nint* port) =>
        (*port = KernelFiles.Install(EpollFile.Create())) < 0 ? ErrorPlugs.ToLibrary(EnvironmentPlugs.LastError) : 0;

    [Plug("SystemNative_CloseSocketEventPort")]
    private static int ClosePort(nint port) => Report(KernelFiles.Table.Close((int)port));

    [Plug("SystemNative_CreateSocketEventBuffer")]
    private static int CreateBuffer(int count, LibraryEvent** buffer) =>
        (*buffer = (LibraryEvent*)NativeMemory.Alloc((nuint)count, (nuint)sizeof(LibraryEvent))) is null
            ? Report(KernelError.NoMemory)
            : 0;

    [Plug("SystemNative_FreeSocketEventBuffer")]
    private static int FreeBuffer(LibraryEvent* buffer)
    {
        NativeMemory.Free(buffer);
        return 0;
    }

    [Plug("SystemNative_TryChangeSocketEventRegistration")]
    private static int Watch(nint port, nint fd, LibraryEvents before, LibraryEvents wanted, ulong data)
    {
        using LightFile heldSet = KernelFiles.Get(port);
        using LightFile held = KernelFiles.Get(fd);
        if (heldSet.File is not EpollFile set || held.File is not { } file)
            return Report(KernelError.BadFd);

        PollEvents events = (wanted.HasFlag(LibraryEvents.Read) ? PollEvents.Readable : 0)
            | (wanted.HasFlag(LibraryEvents.Write) ? PollEvents.Writable : 0)
            | (wanted.HasFlag(LibraryEvents.ReadClose) ? PollEvents.ReadHangUp : 0);
        var interest = new EpollEvent((uint)events | EpollEvent.EdgeTriggered, data);
        return before == wanted ? 0
            : before == 0 ? Report(set.Add(file, (int)fd, interest))
            : Report(wanted == 0 ? set.Remove(file, (int)fd) : set.Modify(file, (int)fd, interest));
    }

    [Plug("SystemNative_WaitForSocketEvents")]
    private static int Wait(nint port, LibraryEvent* buffer, int* count)
    {
        using LightFile held = KernelFiles.Get(port);
        if (held.File is not EpollFile set)
            return Report(KernelError.BadFd);
        Span<EpollEvent> found = stackalloc EpollEvent[Math.Min(*count, MostAtOnce)];
        if (set.Wait(found, Deadline.Never).Fails(out *count, out KernelError error))
            return Report(error);

        // After a hang-up, whoever waits in either direction must look again.
        for (int index = 0; index < *count; index++)
        {
            PollEvents events = found[index].Events;
            buffer[index] = new LibraryEvent(
                found[index].Data,
                ((events & (PollEvents.Readable | PollEvents.HangUp)) != 0 ? LibraryEvents.Read : 0)
                | ((events & (PollEvents.Writable | PollEvents.HangUp)) != 0 ? LibraryEvents.Write : 0)
                | (events.HasFlag(PollEvents.ReadHangUp) ? LibraryEvents.ReadClose : 0)
                | (events.HasFlag(PollEvents.Error) ? LibraryEvents.Error : 0));
        }

        return 0;
    }

    /// <summary>On Linux the library's <c>Socket.Select</c> goes through <c>poll</c>, and only links this.</summary>
    [Plug("SystemNative_Select")]
    private static int Select(
        int* read, int reads, int* write, int writes, int* error, int errors, int time, int highest, int* ready) =>
        Report(KernelError.NotSupported);

    private readonly record struct LibraryEvent(ulong Data, LibraryEvents Events);
}
