using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Tests.Storage;

/// <summary>What a file system should hold after some steps, and which of them it has promised to keep.</summary>
internal sealed class Model
{
    private const int SetGroupId = 0x400;

    private readonly Dictionary<string, Node> _nodes = new() { [""] = new Node(NodeType.Directory, 0, 0) };

    /// <summary>How many steps have been applied.</summary>
    public int Steps { get; private set; }

    /// <summary>No crash may undo the first so many.</summary>
    public int Durable { get; private set; }

    /// <summary>By a file's identity: the steps up to which fdatasync has made its contents safe.</summary>
    public Dictionary<int, int> DurableContents { get; } = [];

    /// <summary>Runs random steps on a tree and on the model, and throws at the first disagreement.</summary>
    public void RunRandomly(Tree tree, Random random, int count, bool withExtras = false)
    {
        List<ARef<Vnode>> held = [];
        for (int i = 0; i < count; i++)
            Run(tree, withExtras ? Step.RandomWithExtras(random) : Step.Random(random), held);
        held.ForEach(node => node.Dispose());
        AssertMatches(tree);
    }

    public void Run(Tree tree, Step step, List<ARef<Vnode>> held)
    {
        Result outcome = step.Run(tree, Steps + 1, held);
        if (outcome.IsOk != Apply(step))
            throw new InvalidOperationException($"Step {Steps}, {step}, gave {outcome}, unlike the model.");
    }

    public void AssertMatches(Tree tree)
    {
        if (Snapshot().FindDifference(tree.Snapshot()) is { } difference)
            throw new InvalidOperationException($"After {Steps} steps, {difference}.");
    }

    public Snapshot Snapshot()
    {
        var snapshot = new Snapshot();
        foreach ((string path, Node node) in _nodes.Where(pair => pair.Key != ""))
        {
            int links = node.Type == NodeType.Directory
                ? 2 + _nodes.Count(
                    other => other.Key != "" && ParentOf(other.Key) == path && other.Value.Type == NodeType.Directory)
                : _nodes.Count(other => other.Value == node);
            snapshot.Add(path, new SnapshotEntry(node.Type, node.Permissions, links, node.Contents, node.Identity)
            {
                Labels = SnapshotEntry.Show(node.Labels),
            });
        }

        return snapshot;
    }

    private static string ParentOf(string path) => path[..path.LastIndexOf('/')];

    private static bool IsBelow(string path, string directory) =>
        path.StartsWith(directory + "/", StringComparison.Ordinal);

    /// <summary>Tells whether the step succeeds.</summary>
    private bool Apply(Step step)
    {
        Steps++;
        Node? node = _nodes.GetValueOrDefault(step.Path);
        bool isDirectory = node?.Type == NodeType.Directory;
        bool isFile = node?.Type == NodeType.Regular;
        return step.Verb switch
        {
            Verb.Create => Add(step.Path, new Node(NodeType.Regular, NewNode.File.Permissions, Steps)),
            Verb.Publish => Add(
                step.Path,
                new Node(NodeType.Regular, NewNode.File.Permissions, Steps)
                {
                    Contents = Tree.Pattern(step.Number, Steps),
                }),
            Verb.MakeDirectory => Add(
                step.Path,
                new Node(NodeType.Directory, NewNode.Directory.Permissions | InheritedBits(step.Path), Steps)),
            Verb.Symlink => Add(
                step.Path, new Node(NodeType.SymbolicLink, 0b111_111_111, Steps) { Contents = Tree.Bytes(step.Other) }),
            _ when node is null => false,
            Verb.Write => Resize(node, Math.Max(node.Contents.Length, step.Offset + step.Number), step),
            Verb.Store => isFile && Store(node, step) && Promise(Verb.Fdatasync, node),
            Verb.Reserve => isFile,
            Verb.Allocate or Verb.Punch or Verb.Zero => isFile && Allocate(node, step),
            Verb.Label => Label(node, step),
            Verb.Truncate => Resize(node, step.Number, null),
            Verb.Chmod => Change(node, step.Number),
            Verb.Link => !isDirectory && Add(step.Other, node),
            Verb.Rename => Rename(step.Path, step.Other, node),
            Verb.Unlink => !isDirectory && Remove(step.Path),
            Verb.RemoveDirectory => isDirectory && Remove(step.Path),
            _ => Promise(step.Verb, node),
        };
    }

    private int InheritedBits(string path) => (_nodes.GetValueOrDefault(ParentOf(path))?.Permissions ?? 0) & SetGroupId;

    private bool HasParent(string path) => _nodes.GetValueOrDefault(ParentOf(path))?.Type == NodeType.Directory;

    private bool Add(string path, Node node) =>
        HasParent(path) && _nodes.TryAdd(path, node) && Change(node) && Change(_nodes[ParentOf(path)]);

    private bool Remove(string path) => !_nodes.Keys.Any(other => IsBelow(other, path))
        && Change(_nodes[path]) && _nodes.Remove(path) && Change(_nodes[ParentOf(path)]);

    private bool Change(Node node, int? permissions = null)
    {
        node.Permissions = permissions ?? node.Permissions;
        node.LastChange = Steps;
        return true;
    }

    private bool Resize(Node node, int size, Step? write)
    {
        if (node.Type != NodeType.Regular)
            return false;
        byte[] contents = new byte[size];
        node.Contents.AsSpan(0, Math.Min(size, node.Contents.Length)).CopyTo(contents);
        if (write is not null)
            Tree.Pattern(write.Number, Steps).CopyTo(contents, write.Offset);
        if (size != node.Contents.Length)
            node.LastResize = Steps;
        node.Contents = contents;
        return Change(node);
    }

    private bool Store(Node node, Step store)
    {
        int inFile = Math.Min(store.Number, node.Contents.Length - store.Offset);
        return inFile <= 0 || Resize(node, node.Contents.Length, store with { Number = inFile });
    }

    // Zeroing what was a hole changes nothing, so only a new size obliges an fsync to commit.
    private bool Allocate(Node node, Step step)
    {
        byte[] contents = [.. node.Contents];
        int end = step.Offset + step.Number;
        if (step.Verb != Verb.Allocate && step.Offset < contents.Length)
            contents.AsSpan(step.Offset..Math.Min(end, contents.Length)).Clear();
        node.Contents = contents;
        return step.Verb == Verb.Punch || end <= contents.Length || Resize(node, end, null);
    }

    private bool Label(Node node, Step step)
    {
        int removed = node.Labels.RemoveAll(pair => pair.Name.SequenceEqual(Tree.Bytes(step.Other)));
        if (step.Number > 0)
            node.Labels.Add(new ExtendedAttributePair(Tree.Bytes(step.Other), Tree.Pattern(step.Number, Steps)));
        return (step.Number > 0 || removed > 0) && Change(node);
    }

    private bool Rename(string from, string to, Node node)
    {
        Node? replaced = _nodes.GetValueOrDefault(to);
        if (replaced == node)
            return true;
        if (!HasParent(to) || IsBelow(to, from) || IsBelow(from, to)
            || (replaced is not null
            && ((replaced.Type == NodeType.Directory) != (node.Type == NodeType.Directory) || !Remove(to))))
            return false;
        foreach (string path in _nodes.Keys.Where(path => IsBelow(path, from)).ToList())
        {
            _nodes[to + path[from.Length..]] = _nodes[path];
            _nodes.Remove(path);
        }

        return Remove(from) && Add(to, node);
    }

    private bool Promise(Verb verb, Node node)
    {
        Durable = Math.Max(Durable, verb switch
        {
            Verb.Sync => Steps,
            Verb.Fsync => node.LastChange,
            Verb.Fdatasync => Math.Max(node.Identity, node.LastResize),
            _ => 0,
        });
        if (verb is Verb.Fsync or Verb.Fdatasync)
            DurableContents[node.Identity] = Steps;
        return true;
    }

    /// <summary>The identity is the step that made the node.</summary>
    private sealed class Node(NodeType type, int permissions, int identity)
    {
        public NodeType Type => type;

        public int Identity => identity;

        public int Permissions { get; set; } = permissions;

        /// <summary>Replaced by each change, so that snapshots can share it.</summary>
        public byte[] Contents { get; set; } = [];

        public List<ExtendedAttributePair> Labels { get; } = [];

        public int LastChange { get; set; }

        public int LastResize { get; set; }
    }
}
