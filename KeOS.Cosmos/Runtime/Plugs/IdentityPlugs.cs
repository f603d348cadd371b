using System.Runtime;
using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Tasks;
using static KeOS.Cosmos.Runtime.KernelFiles;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// The process that the class library believes it runs in: number 1, owned by root, the only user. Pointers into
/// literals are sound, because those lie in the kernel's image.
/// </summary>
internal static unsafe class IdentityPlugs
{
    private const int VariableCount = 3;
    private const int NoSuchUser = -1;

    /// <summary>The first variables. The library keeps any changes itself.</summary>
    private static ReadOnlySpan<byte> Variables => "HOME=/\0PATH=/bin\0TERM=keos\0\0"u8;

    [RuntimeExport("SystemNative_GetEnv")]
    private static byte* FindVariable(byte* name)
    {
        int length = Text(name).Length;
        for (byte* entry = At(Variables); *entry != 0; entry += Text(entry).Length + 1)
        {
            if (Text(entry).IndexOf((byte)'=') == length && Text(entry).StartsWith(Text(name)))
                return entry + length + 1;
        }

        return null;
    }

    [RuntimeExport("SystemNative_GetEnviron")]
    private static byte** ListVariables()
    {
        byte** list = (byte**)NativeMemoryPlugs.Allocate((nuint)((VariableCount + 1) * sizeof(byte*)));
        byte* entry = At(Variables);
        for (int index = 0; index < VariableCount; index++, entry += Text(entry).Length + 1)
            list[index] = entry;
        return list;
    }

    [RuntimeExport("SystemNative_FreeEnviron")]
    private static void FreeVariables(byte** list) => NativeMemoryPlugs.Free(list);

    [RuntimeExport("SystemNative_GetPid")]
    private static int ProcessId() => KernelProcess.Id;

    /// <summary>This makes the root the base directory, which is where a project's own files are.</summary>
    [RuntimeExport("SystemNative_GetProcessPath")]
    private static byte* ProcessPath() => Duplicate("/keos"u8);

    [RuntimeExport("SystemNative_Exit")]
    private static void Exit(int status)
    {
        if (status != 0)
            Log.Warn($"poweroff: the kernel exited with status {status}");
        Panic.Now($"The machine could not be switched off: {Shutdown.PowerOff().Error.Describe()}.");
    }

    [RuntimeExport("SystemNative_GetHostName")]
    private static int HostName(byte* buffer, int size) => Store(SystemNames.Host, buffer, size);

    [RuntimeExport("SystemNative_GetUnixRelease")]
    private static byte* Release() => Duplicate(SystemNames.Release);

    [RuntimeExport("SystemNative_GetUnixVersion")]
    private static int Version(byte* buffer, int* size) =>
        Store([.. SystemNames.Kind, .. " "u8, .. SystemNames.Release, .. " "u8, .. SystemNames.Version], buffer, *size);

    [RuntimeExport("SystemNative_GetOSArchitecture")]
    private static int Architecture() => (int)System.Runtime.InteropServices.Architecture.X64;

    [RuntimeExport("SystemNative_SysConf")]
    private static long Constant(ConstantName name) => name switch
    {
        ConstantName.TicksPerSecond => ResourceUsage.TicksPerSecond,
        ConstantName.PageSize => Va.PageSize,
        _ => Fail(KernelError.InvalidArgument),
    };

    [RuntimeExport("SystemNative_GetEUid")]
    private static uint UserId() => 0;

    [RuntimeExport("SystemNative_GetEGid")]
    private static uint GroupId() => 0;

    [RuntimeExport("SystemNative_GetGroups")]
    private static int ListOtherGroups(int room, uint* groups) => 0;

    [RuntimeExport("SystemNative_GetPwUidR")]
    private static int FindUser(uint id, User* user, byte* buffer, int size)
    {
        byte* root = At("root\0"u8);
        *user = new User { Name = root, Password = At("x\0"u8), FullName = root, Home = At("/\0"u8) };
        user->Shell = At("/bin/sh\0"u8);
        return id == 0 ? 0 : NoSuchUser;
    }

    [RuntimeExport("SystemNative_GetPwNamR")]
    private static int FindUserByName(byte* name, User* user, byte* buffer, int size) =>
        Text(name).SequenceEqual("root"u8) ? FindUser(0, user, buffer, size) : NoSuchUser;

    private static byte* At(ReadOnlySpan<byte> literal)
    {
        fixed (byte* start = literal)
            return start;
    }

    private enum ConstantName
    {
        TicksPerSecond = 1,
        PageSize,
    }

    private struct User
    {
        public byte* Name, Password;
        public uint UserId, GroupId;
        public byte* FullName, Home, Shell;
    }
}
