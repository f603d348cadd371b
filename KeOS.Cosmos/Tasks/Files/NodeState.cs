using KeOS.Cosmos.Storage;

namespace KeOS.Cosmos.Tasks;

/// <summary>What the open files of one vnode share. Most vnodes never need it.</summary>
internal sealed class NodeState
{
    private Pipe? _pipe;

    /// <summary>The buffer of a FIFO.</summary>
    public Pipe Pipe => _pipe ?? Interlocked.CompareExchange(ref _pipe, new Pipe(), null) ?? _pipe;

    public static NodeState? Find(Vnode node) => node.Attachment as NodeState;

    public static NodeState Of(Vnode node) =>
        (NodeState)(node.Attachment ?? Interlocked.CompareExchange(ref node.Attachment, new NodeState(), null) ?? node.Attachment);
}
