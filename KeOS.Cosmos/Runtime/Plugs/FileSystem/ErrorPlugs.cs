using System.Runtime;
using System.Text;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// errno holds a <see cref="KernelError"/>. The class library picks its exceptions by numbers of its own.
/// </summary>
internal static unsafe class ErrorPlugs
{
    private const int FirstLibraryError = 0x1_0000;
    private const int UnknownLibraryError = 0x1_FFFF;

    /// <summary>Pairs of our error and the library's, counted from <see cref="FirstLibraryError"/>.</summary>
    private static ReadOnlySpan<byte> Pairs =>
    [
        (byte)KernelError.InvalidAccess, 2, (byte)KernelError.WouldBlock, 6, (byte)KernelError.BadFd, 8,
        (byte)KernelError.Busy, 10, (byte)KernelError.FileExist, 20, (byte)KernelError.FileTooLarge, 22,
        (byte)KernelError.Interrupted, 27, (byte)KernelError.InvalidArgument, 28, (byte)KernelError.IOError, 29,
        (byte)KernelError.IsDirectory, 31, (byte)KernelError.TooManySymbolicLinks, 32,
        (byte)KernelError.TooManyOpenFile, 33,
        (byte)KernelError.TooManyLinks, 34, (byte)KernelError.NameTooLong, 37, (byte)KernelError.NoSuchEntry, 45,
        (byte)KernelError.NoMemory, 49, (byte)KernelError.NoSpace, 52, (byte)KernelError.NotDirectory, 57,
        (byte)KernelError.DirectoryNotEmpty, 58, (byte)KernelError.NotSupported, 61, (byte)KernelError.NotTerminal, 62,
        (byte)KernelError.NoSuchDeviceOrAddress, 63, (byte)KernelError.OperationNotPermitted, 66,
        (byte)KernelError.BrokenPipe, 67, (byte)KernelError.OutOfRange, 71, (byte)KernelError.ReadOnlyFilesystem, 72,
        (byte)KernelError.IllegalSeek, 73, (byte)KernelError.CrossDevice, 79,
        (byte)KernelError.ArgumentListTooLong, 1, (byte)KernelError.NoChild, 12, (byte)KernelError.Deadlock, 16,
        (byte)KernelError.BadAddress, 21, (byte)KernelError.TooManyOpenFileInSystem, 41,
        (byte)KernelError.NoSuchDevice, 44, (byte)KernelError.NoExec, 46, (byte)KernelError.NoLocks, 47,
        (byte)KernelError.NoSuchSyscall, 55, (byte)KernelError.Overflow, 64, (byte)KernelError.NoSuchProcess, 74,
        (byte)KernelError.TimedOut, 77, (byte)KernelError.TextFileBusy, 78,
        (byte)KernelError.AddressInUse, 3, (byte)KernelError.AddressNotAvailable, 4,
        (byte)KernelError.AddressFamilyNotSupported, 5, (byte)KernelError.AlreadyInProgress, 7,
        (byte)KernelError.ConnectionAborted, 13, (byte)KernelError.ConnectionRefused, 14,
        (byte)KernelError.ConnectionReset, 15, (byte)KernelError.DestinationRequired, 17,
        (byte)KernelError.OutOfDomain, 18, (byte)KernelError.HostUnreachable, 23, (byte)KernelError.InProgress, 26,
        (byte)KernelError.AlreadyConnected, 30, (byte)KernelError.MessageTooLong, 35,
        (byte)KernelError.NetworkUnreachable, 40, (byte)KernelError.NoBufferSpace, 42,
        (byte)KernelError.NoSuchOption, 51, (byte)KernelError.NotConnected, 56, (byte)KernelError.NotSocket, 60,
        (byte)KernelError.ProtocolNotSupported, 69, (byte)KernelError.WrongProtocolType, 70,
        (byte)KernelError.SocketTypeNotSupported, 94,
    ];

    [RuntimeExport("SystemNative_ConvertErrorPlatformToPal")]
    public static int ToLibrary(int error) =>
        error == 0 ? 0 : FindPartner(error, side: 0) is { } partner ? FirstLibraryError + partner : UnknownLibraryError;

    [RuntimeExport("SystemNative_ConvertErrorPalToPlatform")]
    private static int FromLibrary(int error) => error == 0 ? 0 : FindPartner(error - FirstLibraryError, side: 1) ?? -1;

    [RuntimeExport("SystemNative_StrErrorR")]
    private static byte* Describe(int error, byte* buffer, int size) =>
        Encoding.UTF8.TryGetBytes($"{((KernelError)error).Describe()}\0", new Span<byte>(buffer, size), out _)
            ? buffer
            : null;

    private static int? FindPartner(int value, int side)
    {
        for (int index = side; index < Pairs.Length; index += 2)
        {
            if (Pairs[index] == value)
                return Pairs[index ^ 1];
        }

        return null;
    }
}
