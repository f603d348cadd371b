using System.IO.Pipes;
using System.Runtime.InteropServices;
using System.Threading;
using System.Threading.Tasks;
using KeOS.Cosmos.Files;
using Microsoft.Win32.SafeHandles;
using static KeOS.Cosmos.Runtime.KernelFiles;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// Anonymous pipes, and with them a child's redirected streams. The class library wraps a pipe in a <c>Socket</c> to
/// read and write it, so the methods that do that are replaced.
/// </summary>
internal static unsafe class PipePlugs
{
    [Plug(typeof(PipeStream), "ReadCore")]
    private static int Read(PipeStream stream, Span<byte> buffer) => Of(stream).Read(buffer);

    [Plug(typeof(PipeStream), "WriteCore")]
    private static void Write(PipeStream stream, ReadOnlySpan<byte> bytes) => Of(stream).Write(bytes);

    [Plug(typeof(PipeStream), "ReadAsyncCore")]
    private static ValueTask<int> ReadAsync(PipeStream stream, Memory<byte> buffer, CancellationToken cancellation) =>
        Of(stream).ReadAsync(buffer, cancellation);

    [Plug(typeof(PipeStream), "WriteAsyncCore")]
    private static Task WriteAsync(PipeStream stream, ReadOnlyMemory<byte> bytes, CancellationToken cancellation) =>
        Of(stream).WriteAsync(bytes, cancellation);

    /// <summary>Only a named pipe, which is a socket, has a handle that it does not own.</summary>
    [Plug(typeof(SafePipeHandle), "SetHandle")]
    private static void SetHandle(SafePipeHandle handle, nint fd, bool isOwned) => Marshal.InitHandle(handle, fd);

    [Plug("SystemNative_Pipe")]
    private static int Create(int* ends, int closesOnExec)
    {
        Pipe.Create(out ARef<File> reader, out ARef<File> writer);
        if ((ends[0] = (int)Install(reader, isInheritable: closesOnExec == 0)) < 0)
        {
            writer.Dispose();
            return -1;
        }

        if ((ends[1] = (int)Install(writer, isInheritable: closesOnExec == 0)) >= 0)
            return 0;
        _ = Table.Close(ends[0]);
        return -1;
    }

    [Plug("SystemNative_FcntlSetFD")]
    private static int SetCloseOnExec(nint fd, int flags) => Finish(Table.SetCloseOnExec((int)fd, flags != 0));

    [Plug("SystemNative_FcntlCanGetSetPipeSz")]
    private static int CanResize() => 1;

    [Plug("SystemNative_FcntlGetPipeSz")]
    private static int GetCapacity(nint fd)
    {
        using LightFile held = Get(fd);
        return held.File is PipeFile end ? end.Pipe.Capacity : Fail(KernelError.BadFd);
    }

    [Plug("SystemNative_FcntlSetPipeSz")]
    private static int SetCapacity(nint fd, int size)
    {
        using LightFile held = Get(fd);
        return held.File is PipeFile end ? Finish(end.Pipe.Resize((uint)size)) : Fail(KernelError.BadFd);
    }

    private static PipeTransfers Of(PipeStream stream) => new(Table, stream.SafePipeHandle);
}
