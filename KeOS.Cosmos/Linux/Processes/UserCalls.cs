using System.Runtime.InteropServices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Linux;

/// <summary>
/// User and group ids. There is one of each, zero; any other is invalid, as in a Linux user namespace without it.
/// </summary>
internal static class UserCalls
{
    private const int Superuser = 0;
    private const int Unchanged = -1;

    // The versions of capget's structures: the first has 32 capabilities, the others 41 in two sets of words.
    private const uint NarrowCapabilities = 0x1998_0330;
    private const uint WideCapabilities = 0x2007_1026;
    private const uint LatestCapabilities = 0x2008_0522;
    private const uint UpperCapabilities = (1 << 9) - 1;

    public static void Register(SyscallTable table)
    {
        table.Add("capget", GetCapabilities, Arg.Pointer, Arg.Pointer);
        foreach (string kind in (ReadOnlySpan<string>)["uid", "gid"])
        {
            table.Add("get" + kind, static _ => Superuser);
            table.Add("gete" + kind, static _ => Superuser);
            table.Add("getres" + kind, GetAll, Arg.Pointer, Arg.Pointer, Arg.Pointer);
            table.Add(
                "set" + kind,
                static call => call.Int(0) == Superuser ? SyscallResult.Ok : KernelError.InvalidArgument,
                Arg.Int);
            table.Add("setre" + kind, static call => SetSome(call, 2), Arg.Int, Arg.Int);
            table.Add("setres" + kind, static call => SetSome(call, 3), Arg.Int, Arg.Int, Arg.Int);

            // This one gives the former id whether or not it changed anything.
            table.Add("setfs" + kind, static _ => Superuser, Arg.Int);
        }

        table.Add(
            "getgroups",
            static call => call.Int(0) < 0 ? KernelError.InvalidArgument : SyscallResult.Ok,
            Arg.Int,
            Arg.Pointer);
        table.Add("setgroups", SetGroups, Arg.Int, Arg.Pointer);
    }

    /// <summary>The list may be empty, or name the one group that every process is in anyway.</summary>
    private static SyscallResult SetGroups(Syscall call)
    {
        uint group = 0;
        if (call.Int(0) == 1 && UserMemory.Read<uint>(call.Address(1)).Fails(out group, out KernelError error))
            return error;
        return call.UInt(0) > 1 || group != 0 ? KernelError.InvalidArgument : SyscallResult.Ok;
    }

    private static SyscallResult GetCapabilities(Syscall call)
    {
        if (UserMemory.Read<CapabilityHeader>(call.Address(0)).Fails(out CapabilityHeader asked, out KernelError error))
            return error;
        bool isKnown = asked.Version is NarrowCapabilities or WideCapabilities or LatestCapabilities;
        if (!isKnown && UserMemory.WriteValue(call.Address(0), LatestCapabilities).Fails(out error))
            return error;
        if (call.ULong(1) == 0)
            return SyscallResult.Ok;
        if (!isKnown || asked.ThreadId < 0)
            return KernelError.InvalidArgument;
        if (ThreadCalls.FindThread(call, asked.ThreadId) is null)
            return KernelError.NoSuchProcess;

        // Effective, permitted and inheritable: the superuser has them all, and needs to inherit none.
        ReadOnlySpan<uint> sets = [uint.MaxValue, uint.MaxValue, 0, UpperCapabilities, UpperCapabilities, 0];
        sets = asked.Version == NarrowCapabilities ? sets[..(sets.Length / 2)] : sets;
        return UserMemory.Write(call.Address(1), MemoryMarshal.AsBytes(sets));
    }

    private static SyscallResult GetAll(Syscall call)
    {
        for (int index = 0; index < 3; index++)
        {
            if (UserMemory.WriteValue(call.Address(index), Superuser).Fails(out KernelError error))
                return error;
        }

        return SyscallResult.Ok;
    }

    private static SyscallResult SetSome(Syscall call, int count)
    {
        for (int index = 0; index < count; index++)
        {
            if (call.Int(index) is not (Superuser or Unchanged))
                return KernelError.InvalidArgument;
        }

        return SyscallResult.Ok;
    }

    private readonly record struct CapabilityHeader(uint Version, int ThreadId);
}
