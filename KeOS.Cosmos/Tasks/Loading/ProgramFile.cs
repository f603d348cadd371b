using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Tasks;

/// <summary>The file that a program was loaded from. Each address space that runs it holds a count.</summary>
internal sealed class ProgramFile : RefCounted
{
    private readonly bool _deniesWrites;

    private ProgramFile(Vnode node, bool deniesWrites)
    {
        node.Retain();
        node.NoteAccess();
        (Node, _deniesWrites) = (node, deniesWrites);
    }

    public Vnode Node { get; }

    /// <summary>Linux's interface keeps writers out, and fails if there is one. KeOS's has no such rule.</summary>
    public static Result<ARef<ProgramFile>> Hold(Vnode node, Abi abi) =>
        abi == Abi.Linux && node.WriteAccess.AddProgram().Fails(out KernelError error)
            ? error
            : ARef.FromRaw(new ProgramFile(node, deniesWrites: abi == Abi.Linux));

    protected override void Destroy()
    {
        if (_deniesWrites)
            Node.WriteAccess.RemoveProgram();
        Node.Release();
    }
}
