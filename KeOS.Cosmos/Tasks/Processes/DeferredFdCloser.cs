using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Tasks;

/// <summary>
/// Closes a descriptor whose file a caller further up the stack may be holding lightly. An <c>ioctl</c> that closes a
/// descriptor needs it, as Android's binder does on Linux: the call holds its own file lightly, and the descriptor
/// may be that very one. No stock call does such a thing, so it is here for the devices of modules.
/// </summary>
public static class DeferredFdCloser
{
    /// <summary>
    /// Frees the number at once, and drops the file's count on the way back to user mode, when no light reference is
    /// left. A failure changes nothing: TaskWorkUnavailable on a kernel thread, BadFd for a number that is not open.
    /// </summary>
    public static Result Close(FileStruct files, int fd)
    {
        // The work is queued first because that can fail, and the close could not be taken back.
        ARef<File> kept = default;
        if (CurrentTask.Get().AddWork(() => kept.Dispose()).Fails(out KernelError error))
            return error;
        return files.Take(fd).Fails(out kept, out error) ? error : Result.Ok;
    }
}
