using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using static Mesoscope.Sampling.VectorMath;

namespace Mesoscope.Fields;

/// <summary>
/// Shares numbered pieces of work between the calling thread and helpers from the thread pool, without allocating. Each member
/// begins with the same share every time, which it has in its cache, and then helps the others. Nobody waits for a helper
/// that has not begun, so a busy machine only costs the speed-up.
/// </summary>
internal sealed class Team
{
    /// <summary>Pieces that are claimed at a time, and the fewest for each member that pay for waking it.</summary>
    private const int Claim = 4, LeastShare = 16;

    private readonly Action<int, int> work;
    private readonly Member[] members;
    private int present;
    private volatile ExceptionDispatchInfo? failure;

    /// <param name="work">Does one piece, given the number of the member and that of the piece.</param>
    public Team(int size, Action<int, int> work) =>
        (this.work, members) = (work, [.. Enumerable.Range(0, size).Select(index => new Member(this, index))]);

    /// <summary>How many of so many threads can be put to use.</summary>
    public static int SizeFor(int pieces, int threads) => Math.Max(1, Math.Min(threads, pieces / LeastShare));

    [MethodImpl(Hot)]
    public void Run(int pieces)
    {
        present = SizeFor(pieces, members.Length);
        if (present == 1)
        {
            for (int piece = 0; piece < pieces; piece++)
                work(0, piece);
            return;
        }
        for (int index = 0; index < present; index++)
            members[index].Assign((int)((long)pieces * index / present), (int)((long)pieces * (index + 1) / present));
        for (int index = 1; index < present; index++)
            members[index].Invite();
        Work(0);
        for (int index = 1; index < present; index++)
            members[index].Dismiss();
        failure?.Throw();
    }

    [MethodImpl(Hot)]
    private void Work(int member)
    {
        try
        {
            for (int turn = 0; turn < present; turn++)
            {
                while (members[(member + turn) % present].Take() is var (from, to) && from < to)
                {
                    for (int piece = from; piece < to; piece++)
                        work(member, piece);
                }
            }
        }
        catch (Exception exception)
        {
            failure = ExceptionDispatchInfo.Capture(exception);
        }
    }

    private sealed class Member(Team team, int index) : IThreadPoolWorkItem
    {
        private const int Idle = 0, Invited = 1, Working = 2;

        /// <summary>
        /// A helper looks out for the next invitation for about 0.1 ms, since waking a thread takes nearly as long.
        /// </summary>
        private const int Patience = 2000;

        /// <summary>The counter stands in the middle, alone on its cache line.</summary>
        private readonly int[] next = new int[32];
        private int end, status, isCalled;

        public void Assign(int from, int to) => (next[16], end) = (from, to);

        [MethodImpl(Inline)]
        public (int From, int To) Take()
        {
            int to = Interlocked.Add(ref next[16], Claim);
            return (to - Claim, Math.Min(to, end));
        }

        public void Invite()
        {
            Volatile.Write(ref status, Invited);
            if (Interlocked.Exchange(ref isCalled, 1) == 0)
                ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
        }

        /// <summary>Withdraws the invitation, or waits for the work that it led to.</summary>
        public void Dismiss()
        {
            var spinner = default(SpinWait);
            while (Interlocked.CompareExchange(ref status, Idle, Invited) == Working)
                spinner.SpinOnce(sleep1Threshold: -1);
        }

        public void Execute()
        {
            for (int waited = 0; waited < Patience; waited++)
            {
                if (Volatile.Read(ref status) == Invited && Interlocked.CompareExchange(ref status, Working, Invited) == Invited)
                {
                    team.Work(index);
                    Volatile.Write(ref status, Idle);
                    waited = 0;
                }
                Thread.SpinWait(1);
            }
            Volatile.Write(ref isCalled, 0);
        }
    }
}
