using System.Buffers.Binary;
using KeOS.Cosmos.Storage;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Syscalls;

/// <summary>
/// The KeOS calls on descriptors. Unlike Linux's, they check a whole buffer before they move a byte. Whatever a program
/// has inherited as 0, 1 and 2 is its console, even a file or a pipe of the shell: input that ends gives 0.
/// </summary>
internal static class KeosDescriptorCalls
{
    private const int StandardInput = 0;
    private const int StandardError = 2;

    /// <summary>An inode number, and a name with its NUL.</summary>
    private const int EntrySize = sizeof(ulong) + Vfs.MaxName + 1;

    public static void Register(SyscallTable table)
    {
        table.Add("read", Read, Arg.Fd, Arg.OutBuffer, Arg.Size);
        table.Add("write", Write, Arg.Fd, Arg.InBuffer, Arg.Size);
        table.Add("seek", call => Seek(call, call.Long(1), call.ULong(2)), Arg.Fd, Arg.Long, Arg.Int);
        table.Add("tell", call => Seek(call, 0, (ulong)Whence.Current), Arg.Fd);
        table.Add("close", call => call.Files.Close(Fd(call)), Arg.Fd);
        table.Add(
            "pipe", call => Translate(call.CreatePipe(call.Address(0), OpenFlags.OpenedByKeosCall).Error), Arg.Pointer);
        table.Add("readdir", ReadDirectory, Arg.Fd, Arg.Pointer, Arg.Size);
        table.Add("fsync", Sync, Arg.Fd);
    }

    /// <summary>KeOS's name for an error that it knows under another number.</summary>
    public static KernelError Translate(KernelError error) => error switch
    {
        KernelError.NotSupported => KernelError.NotSupportedOperation,
        KernelError.TooManyOpenFileInSystem => KernelError.TooManyOpenFile,
        KernelError.IllegalSeek => KernelError.InvalidArgument,
        KernelError.FileTooLarge => KernelError.NoSpace,
        _ => error,
    };

    public static bool IsConsole(int fd, File file) =>
        fd <= StandardError && (file.Flags & OpenFlags.OpenedByKeosCall) == 0;

    // An int arrives sign-extended, so anything else is no descriptor, whatever its low half is.
    private static int Fd(Syscall call) => call.Long(0) == call.Int(0) ? call.Int(0) : -1;

    private static SyscallResult Read(Syscall call)
    {
        using LightFile held = call.Files.Fdget(Fd(call));
        if (CheckTransfer(call, held.File, reads: true).Fails(out File? file, out KernelError error))
            return error;
        if (call.ULong(2) == 0)
            return 0;

        var target = new IoTarget(call.Address(1), FileCalls.Clamp(call.ULong(2)));
        Result<int> read = file is TerminalFile { Terminal: var terminal }
            ? terminal.Read(ref target, mayWait: true, asKeos: true)
            : file.Read(ref target);
        if (read.Fails(out int count, out error))
            return Translate(error);
        return count == 0 && file is PipeFile && !IsConsole(Fd(call), file) ? KernelError.BrokenPipe : count;
    }

    private static SyscallResult Write(Syscall call)
    {
        using LightFile held = call.Files.Fdget(Fd(call));
        if (CheckTransfer(call, held.File, reads: false).Fails(out File? file, out KernelError error))
            return error;

        var source = new IoSource(call.Address(1), FileCalls.Clamp(call.ULong(2)));
        Result<int> written = file is TerminalFile { Terminal: var terminal }
            ? terminal.Write(ref source, mayWait: true, verbatim: true)
            : file.Write(ref source);
        return written.Fails(out int count, out error) ? Translate(error) : count;
    }

    private static Result<File> CheckTransfer(Syscall call, File? file, bool reads)
    {
        if (file is null)
            return KernelError.BadFd;
        if (call.ULong(2) != 0 && !call.Mm.AccessOk(call.Address(1), call.ULong(2), isWrite: reads))
            return KernelError.BadAddress;
        if (file is DirectoryFile)
            return KernelError.IsDirectory;
        bool isAllowed = (reads ? file.CanRead : file.CanWrite)
            && (!IsConsole(Fd(call), file) || reads == (call.Int(0) == StandardInput));
        return isAllowed ? file : KernelError.InvalidArgument;
    }

    private static SyscallResult Seek(Syscall call, long offset, ulong whence)
    {
        using LightFile held = call.Files.Fdget(Fd(call));
        if (held.File is not { } file)
            return KernelError.BadFd;
        if (whence > (ulong)Whence.End || file is DirectoryFile || IsConsole(Fd(call), file))
            return KernelError.InvalidArgument;
        return file.Seek(offset, (Whence)whence).Fails(out long position, out KernelError error)
            ? Translate(error)
            : position;
    }

    private static SyscallResult ReadDirectory(Syscall call)
    {
        using LightFile held = call.Files.Fdget(Fd(call));
        if (held.File is null)
            return KernelError.BadFd;
        ulong room = call.ULong(2);
        if (room > Va.UserEnd.Value / EntrySize
            || (room != 0 && !call.Mm.AccessOk(call.Address(1), room * EntrySize, isWrite: true)))
            return KernelError.BadAddress;
        if (held.File is not DirectoryFile directory)
            return KernelError.NotDirectory;
        if (room == 0)
            return 0;

        var target = new IoTarget(call.Address(1), FileCalls.Clamp(room * EntrySize));
        return directory.List(ref target, EncodeEntry).Fails(out int bytes, out KernelError error)
            ? error
            : bytes / EntrySize;
    }

    private static int EncodeEntry(in DirectoryEntry entry, Vnode directory, Span<byte> record)
    {
        using HeldOrigin origin = UserThread.Current!.Paths.Hold();
        Vnode root = origin.Value.Root;
        ulong number = directory == root && entry.Name.SequenceEqual(".."u8) ? root.Number : entry.Number;
        BinaryPrimitives.WriteUInt64LittleEndian(record, KeosPathCalls.NumberOf(directory.FileSystem, number, root));
        entry.Name.CopyTo(record[sizeof(ulong)..]);
        return EntrySize;
    }

    private static SyscallResult Sync(Syscall call)
    {
        using LightFile held = call.Files.Fdget(Fd(call));
        return held.File is { } file ? Translate(file.Sync().Error) : KernelError.BadFd;
    }
}
