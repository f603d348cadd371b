using System.Threading;
using System.Threading.Tasks;
using KeOS.Cosmos.Hosted;

namespace KeOS.Cosmos.Tests.Host.Locks;

/// <summary>
/// Runs threads one at a time, and at each atomic operation lets a seeded generator choose who goes on. Time is its own
/// too, so a seed always gives the same run. It reports a deadlock when every thread sleeps without a deadline.
/// </summary>
internal sealed class Interleaver : HostedProcessor
{
    /// <summary>The time that each choice takes: a timeout of a few microseconds can expire anywhere.</summary>
    private const long StepNanoseconds = 100;
    private const long LivelockNanoseconds = 200_000 * StepNanoseconds;

    [ThreadStatic]
    private static Actor? s_actor;

    private readonly Processor _real = Machine.Processor;
    private readonly List<Actor> _actors = [];
    private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Random _random;
    private readonly int _switchOneIn;
    private long _now;

    private Interleaver(int seed)
    {
        _random = new Random(seed);

        // Some bugs need many switches close together, and others need one thread to get far ahead.
        _switchOneIn = 2 << (seed % 5);
    }

    public override ThreadBase CurrentThread => s_actor ?? _real.CurrentThread;

    public override long Nanoseconds => s_actor is null ? _real.Nanoseconds : _now;

    /// <summary>
    /// For each seed, runs a scenario, which calls the function it gets with the bodies of its threads.
    /// </summary>
    public static void Explore(int seeds, Action<Action<Action[]>> scenario)
    {
        for (int seed = 0; seed < seeds; seed++)
        {
            try
            {
                scenario(new Interleaver(seed).Run);
            }
            catch (Exception failure)
            {
                throw new InvalidOperationException($"Seed {seed}: {failure.Message}", failure);
            }
        }
    }

    public override void Interleave()
    {
        if (s_actor is null)
            return;
        _now += StepNanoseconds;
        if (_random.Next(_switchOneIn) == 0)
            Switch();
    }

    public override void Relax()
    {
        if (s_actor is null)
            _real.Relax();
        else
            Switch();
    }

    private void Run(Action[] bodies)
    {
        foreach (Action body in bodies)
        {
            var actor = new Actor(this);
            _actors.Add(actor);
            new Thread(() => Act(actor, body)) { IsBackground = true }.Start();
        }

        Machine.Substitute(this);
        try
        {
            PassTurn();
            _ended.Task.GetAwaiter().GetResult();
        }
        finally
        {
            Machine.Substitute(_real);
        }
    }

    // After a failure nobody gets the turn again, so the other threads stay where they were.
    private void Act(Actor actor, Action body)
    {
        s_actor = actor;
        actor.AwaitTurn();
        try
        {
            body();
            _actors.Remove(actor);
            PassTurn();
        }
        catch (Exception failure)
        {
            _ended.SetException(failure);
        }
    }

    private void Switch()
    {
        PassTurn();
        s_actor!.AwaitTurn();
    }

    private void PassTurn()
    {
        if (_actors.Count == 0)
        {
            _ended.SetResult();
            return;
        }

        _now = Math.Max(_now + 1, _actors.Min(actor => actor.WakesAt));
        Actor[] ready = [.. _actors.Where(actor => actor.WakesAt <= _now)];
        if (_now < LivelockNanoseconds)
            ready[_random.Next(ready.Length)].GiveTurn();
        else
            _ended.SetException(new InvalidOperationException(_now == long.MaxValue ? "Deadlock." : "Livelock."));
    }

    private sealed class Actor(Interleaver owner) : ThreadBase("actor")
    {
        private readonly object _gate = new();
        private bool _hasTurn;
        private bool _wasUnparked;

        public long WakesAt { get; private set; }

        private protected override Result StartAnother(string name, Action body) => KernelError.NotSupported;

        public void GiveTurn()
        {
            lock (_gate)
            {
                _hasTurn = true;
                Monitor.Pulse(_gate);
            }
        }

        public void AwaitTurn()
        {
            lock (_gate)
            {
                while (!_hasTurn)
                    Monitor.Wait(_gate);
                _hasTurn = false;
            }
        }

        internal override void Park(Deadline deadline)
        {
            WakesAt = _wasUnparked ? 0 : deadline.Nanoseconds;
            owner.Switch();
            (WakesAt, _wasUnparked) = (0, false);
        }

        internal override void Unpark() => (WakesAt, _wasUnparked) = (0, true);
    }
}
