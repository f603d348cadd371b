using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Devices;

/// <summary>/dev/console. Opening it never makes it a session's controlling terminal.</summary>
internal sealed class ConsoleDevice : CharacterDevice
{
    protected internal override Result<ARef<File>> Open(Vnode node, OpenFlags flags) =>
        SystemConsole.Terminal.Open(node, flags | OpenFlags.NoControllingTerminal);
}
