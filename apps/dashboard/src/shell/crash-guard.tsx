/** Keeps a fault in one view from blanking the whole page. */
import { Component, type ReactNode } from 'react';
import { Button } from '../ui/button';
import { Empty } from '../ui/states';

export class CrashGuard extends Component<{ children: ReactNode }, { error?: Error }> {
  override state: { error?: Error } = {};

  static getDerivedStateFromError(error: Error) {
    return { error };
  }

  override render() {
    if (!this.state.error) return this.props.children;
    return (
      <Empty title="This view failed" action={<Button onClick={() => location.reload()}>Reload</Button>}>
        If the head-end was upgraded, reloading mends it. The fault was: {this.state.error.message}
      </Empty>
    );
  }
}
