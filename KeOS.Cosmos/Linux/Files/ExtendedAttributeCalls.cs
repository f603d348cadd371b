using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Linux;

/// <summary>
/// No file system here offers extended attributes. <c>xattr(7)</c> has an error for that, on which programs that copy
/// files go on without them; ENOSYS stops some.
/// </summary>
internal static class ExtendedAttributeCalls
{
    public static void Register(SyscallTable table)
    {
        foreach (string name in (ReadOnlySpan<string>)["setxattr", "getxattr", "listxattr", "removexattr"])
        {
            table.Add(name, static call => AttributeCalls.Refuse(call.NodeOfPath()), Arg.Path);
            table.Add("l" + name, static call => AttributeCalls.Refuse(call.NodeOfPath(AtFlags.NoFollow)), Arg.Path);
            table.Add("f" + name, static call => AttributeCalls.Refuse(call.NodeOfFd()), Arg.Fd);
        }
    }
}
